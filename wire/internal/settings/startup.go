package settings

import (
	"strings"
	"unicode"

	"ridewire/internal/sql/sqlerr"
)

// applyStartup sets what a startup message asks for: first its command-line options, then its own parameters.
func (s *Settings) applyStartup(startup map[string]string) error {
	if err := s.applyOptions(splitOptions(startup["options"])); err != nil {
		return err
	}
	for name, value := range startup {
		switch name {
		case "user", "database", "options":
		case "replication":
			if on, valid := ParseBool(value); on || !valid {
				return sqlerr.New(sqlerr.FeatureNotSupported, "replication connections are not supported")
			}
		default:
			if _, err := s.Set(name, value, false); err != nil {
				return err
			}
		}
	}
	return nil
}

// applyOptions reads the forms "-c name=value", "-cname=value" and "--name=value".
func (s *Settings) applyOptions(words []string) error {
	for i := 0; i < len(words); i++ {
		word := words[i]
		if word == "-c" && i+1 < len(words) {
			i++
			word += words[i]
		}
		name, value, found := strings.Cut(word, "=")
		if !found || (!strings.HasPrefix(name, "-c") && !strings.HasPrefix(name, "--")) {
			return sqlerr.New(sqlerr.SyntaxError, "invalid command-line argument for server process: %s", word)
		}
		if _, err := s.Set(strings.ReplaceAll(name[2:], "-", "_"), value, false); err != nil {
			return err
		}
	}
	return nil
}

// splitOptions splits at spaces, except those after a backslash.
func splitOptions(options string) []string {
	var words []string
	var word []rune
	escaped := false
	for _, r := range options {
		switch {
		case escaped || (r != '\\' && !unicode.IsSpace(r)):
			word, escaped = append(word, r), false
		case r == '\\':
			escaped = true
		case len(word) > 0:
			words, word = append(words, string(word)), nil
		}
	}
	if len(word) > 0 {
		words = append(words, string(word))
	}
	return words
}
