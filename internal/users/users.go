// Package users reads and edits the users file. Each of its lines is a name, a space and a SCRAM-SHA-256
// verifier, or a comment that starts with #. After the verifier, only=a,b keeps the user to those tables. It never holds a password.
package users

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/xdg-go/scram"
)

// List is the contents of a users file.
type List struct{ lines []line }

const onlyMark = "only="

type line struct {
	text     string
	name     string // empty on a comment or a blank line
	verifier scram.StoredCredentials
	only     []string // nil for a user who reads everything
}

// Load reads a users file.
func Load(path string) (*List, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the users file: %w", err)
	}
	return parse(path, data)
}

func parse(path string, data []byte) (*List, error) {
	list := &List{}
	for text := range strings.Lines(string(data)) {
		if err := list.parseLine(strings.TrimSpace(text)); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, len(list.lines)+1, err)
		}
	}
	return list, nil
}

// parseLine never quotes a faulty line, where someone may have typed a password.
func (l *List) parseLine(text string) error {
	parsed := line{text: text}
	if text != "" && text[0] != '#' {
		split := strings.LastIndexAny(text, " \t")
		if tables, restricted := strings.CutPrefix(text[split+1:], onlyMark); restricted && split >= 0 {
			parsed.only = append([]string{}, strings.FieldsFunc(tables, func(r rune) bool { return r == ',' })...)
			text = strings.TrimSpace(text[:split])
			split = strings.LastIndexAny(text, " \t")
		}
		verifier, valid := parseVerifier(text[split+1:])
		if split < 0 || !valid {
			return fmt.Errorf("expected a name and a SCRAM-SHA-256 verifier, as %q writes them", "ridewire user add")
		}
		parsed.name, parsed.verifier = strings.TrimSpace(text[:split]), verifier
		if l.find(parsed.name) >= 0 {
			return fmt.Errorf("user %q is listed twice", parsed.name)
		}
	}
	l.lines = append(l.lines, parsed)
	return nil
}

func (l *List) find(name string) int {
	return slices.IndexFunc(l.lines, func(candidate line) bool { return name != "" && candidate.name == name })
}

// Only returns the tables and views to which a user is kept, or nil for one who reads everything.
func (l *List) Only(name string) (only []string, listed bool) {
	if i := l.find(name); i >= 0 {
		return l.lines[i].only, true
	}
	return nil, false
}

// OnlyOfRole is Only, except that PostgreSQL's role "public" reads what every user does.
func (l *List) OnlyOfRole(name string) (only []string, exists bool) {
	if name != "public" {
		return l.Only(name)
	}
	for _, user := range l.lines {
		if only == nil {
			only = slices.Clone(user.only)
		} else if user.only != nil {
			only = slices.DeleteFunc(only, func(table string) bool { return !slices.Contains(user.only, table) })
		}
	}
	return only, true
}

// Verifier returns a user's verifier. For an unknown name it returns a decoy that no password matches, with a
// salt that is as steady as a real one, so that trying to log in does not tell who has an account.
func (l *List) Verifier(name string) scram.StoredCredentials {
	decoy := l.decoy(name)
	if i := l.find(name); i >= 0 {
		return l.lines[i].verifier
	}
	return decoy
}

// decoy takes its secret from the first user's key, which outlasts restarts and the adding of users.
func (l *List) decoy(name string) scram.StoredCredentials {
	var secret []byte
	if first := slices.IndexFunc(l.lines, func(candidate line) bool { return candidate.name != "" }); first >= 0 {
		secret = l.lines[first].verifier.ServerKey
	}
	mac := hmac.New(sha256.New, secret)
	mac.Write([]byte("salt of " + name))
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(mac.Sum(nil)[:saltSize]), Iters: iterations},
		StoredKey:  make([]byte, sha256.Size),
		ServerKey:  make([]byte, sha256.Size),
	}
}
