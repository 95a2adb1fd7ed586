package sqlfunc

import (
	"iter"
	"strings"

	"ridewire/internal/sql/pgregexp"
	"ridewire/internal/sql/sqltype"
)

func init() {
	for symbol, flags := range map[string]string{"~": "", "~*": "i"} {
		declareMatchOperators(symbol, func(c *Call, s, pattern string) (bool, error) {
			re, err := pgregexp.Compile(pattern, flags)
			if err != nil {
				return false, err
			}
			return re.Matches(c.Context, s)
		})
	}
	for _, f := range []struct {
		name, returns, options string
		run                    func(*search) (value, error)
	}{
		{"regexp_like", "bool", "flags", (*search).like},
		{"regexp_match", "_text", "flags", (*search).groups},
		{"regexp_count", "int4", "start flags", (*search).count},
		{"regexp_instr", "int4", "start n endoption flags subexpr", (*search).position},
		{"regexp_substr", "text", "start n flags subexpr", (*search).substring},
		{"regexp_split_to_array", "_text", "flags", (*search).split},
	} {
		for args, eval := range searching(f.name, f.options, f.run) {
			scalar(f.name+args+f.returns, eval)
		}
	}
	for args, eval := range searching("regexp_split_to_table", "flags", (*search).split) {
		setReturning("regexp_split_to_table"+args+"text", elementsOf(eval))
	}
	for args, eval := range searching("regexp_matches", "flags", (*search).allGroups) {
		setReturning("regexp_matches"+args+"_text", elementsOf(eval))
	}
	for _, options := range []string{"", " flags", " start", " start n", " start n flags"} {
		args, eval := searchOverload("regexp_replace", strings.Fields("replacement"+options), (*search).replace)
		scalar("regexp_replace"+args+"text", eval)
	}
	_, firstGroup := searchOverload("substring", nil, func(s *search) (value, error) {
		s.group = int64(min(s.re.Groups, 1))
		return s.substring()
	})
	scalar("substring(text, text) text", firstGroup)
	scalar("substring(text, text, text) text", func(c *Call, args []value) (value, error) {
		pattern, err := similarToRegexp(args[1].(string), args[2].(string))
		if err != nil {
			return nil, err
		}
		return firstGroup(c, []value{args[0], pattern})
	})
}

// A search is a call of one of the regexp functions, with the options that it was given or their defaults.
type search struct {
	*Call
	re                        *pgregexp.Regexp
	text, replacement         string
	start, nth, group, useEnd int64
	global                    bool
}

// searching yields the argument lists and meanings of a function that takes any prefix of some options.
func searching(name, options string, run func(*search) (value, error)) iter.Seq2[string, evalFunc] {
	return func(yield func(string, evalFunc) bool) {
		names := strings.Fields(options)
		for n := 0; n <= len(names) && yield(searchOverload(name, names[:n], run)); n++ {
		}
	}
}

func searchOverload(name string, options []string, run func(*search) (value, error)) (argList string, eval evalFunc) {
	argList = "(text, text"
	for _, option := range options {
		if option == "flags" || option == "replacement" {
			argList += ", text"
		} else {
			argList += ", int4"
		}
	}
	return argList + ") ", func(c *Call, args []value) (value, error) {
		s := &search{Call: c, text: args[0].(string), start: 1, nth: 1}
		flags, err := s.setOptions(name, options, args[2:])
		if err == nil {
			s.re, err = pgregexp.Compile(args[1].(string), flags)
		}
		if err != nil {
			return nil, err
		}
		return run(s)
	}
}

func (s *search) setOptions(function string, names []string, values []value) (flags string, err error) {
	replacing, counted := function == "regexp_replace", false
	for i, name := range names {
		n, _ := values[i].(int64)
		valid := n >= 0
		switch name {
		case "flags":
			flags = values[i].(string)
		case "replacement":
			s.replacement = values[i].(string)
		case "start":
			s.start, valid = n, n > 0
		case "n":
			s.nth, counted, valid = n, true, n > 0 || n == 0 && replacing
		case "endoption":
			s.useEnd, valid = n, n == 0 || n == 1
		case "subexpr":
			s.group = n
		}
		if !valid {
			return "", errParameter(`invalid value for parameter "%s": %d`, name, n)
		}
	}
	if s.global = strings.Contains(flags, "g") && !counted || s.nth == 0; strings.Contains(flags, "g") && !replacing && function != "regexp_matches" {
		return "", errParameter(`%s() does not support the "global" option`, function)
	}
	return strings.ReplaceAll(flags, "g", ""), nil
}

// each visits the matches in turn until told to stop.
func (s *search) each(visit func(match []int) bool) error {
	if s.start-1 > charCount(s.text) {
		return nil
	}
	for from, step := byteOffset(s.text, s.start-1), 0; ; step++ {
		match, err := s.re.Find(s.Context, s.text, from)
		if err != nil || match == nil || !visit(match) || match[0] == len(s.text) {
			return err
		}
		if from = match[1]; match[0] == from {
			from += byteOffset(s.text[from:], 1)
		}
		if err := s.canceled(step); err != nil {
			return err
		}
	}
}

// chosen returns the offsets of the wanted group of the wanted match, or nil.
func (s *search) chosen() (bounds []int, err error) {
	if s.re.Groups == 0 && s.group == 1 {
		s.group = 0
	}
	err = s.each(func(match []int) bool {
		if s.nth--; s.nth == 0 && s.group <= int64(s.re.Groups) && match[2*s.group] >= 0 {
			bounds = match[2*s.group:]
		}
		return s.nth > 0
	})
	return bounds, err
}

func (s *search) like() (value, error) { return result(s.re.Matches(s.Context, s.text)) }

func (s *search) count() (value, error) {
	var n int64
	err := s.each(func([]int) bool { n++; return true })
	return result(n, err)
}

func (s *search) position() (value, error) {
	bounds, err := s.chosen()
	if bounds == nil {
		return result(int64(0), err)
	}
	return charCount(s.text[:bounds[s.useEnd]]) + 1, err
}

func (s *search) substring() (value, error) {
	bounds, err := s.chosen()
	if bounds == nil {
		return nil, err
	}
	return s.text[bounds[0]:bounds[1]], err
}

func (s *search) groups() (value, error) {
	matches, err := s.allGroups()
	if err != nil {
		return nil, err
	}
	return append(matches.([]value), nil)[0], nil
}

func (s *search) allGroups() (value, error) {
	var matches []value
	full := false
	err := s.each(func(match []int) bool {
		groups := make([]value, max(s.re.Groups, 1))
		for i := range groups {
			if bounds := match[2*min(i+1, s.re.Groups):]; bounds[0] >= 0 {
				groups[i] = s.text[bounds[0]:bounds[1]]
			}
		}
		matches = append(matches, groups)
		full = len(matches)*(len(groups)+2) > sqltype.MaxArrayElements || CheckSize(groups) != nil
		return s.global && !full
	})
	if full {
		return nil, sqltype.ErrArrayTooLong()
	}
	return result(matches, err)
}

func (s *search) split() (value, error) {
	var parts []value
	done := 0
	err := s.each(func(match []int) bool {
		if match[0] < len(s.text) && match[1] > done { // not an empty match at an end or after another
			parts, done = append(parts, s.text[done:match[0]]), match[1]
		}
		return len(parts) < sqltype.MaxArrayElements
	})
	if err != nil {
		return nil, err
	}
	return checkedArray(append(parts, s.text[done:]))
}

func (s *search) replace() (value, error) {
	var text []byte
	done := 0
	err := s.each(func(match []int) bool {
		if s.nth--; s.nth > 0 {
			return true
		}
		text, done = s.appendReplacement(append(text, s.text[done:match[0]]...), match), match[1]
		return s.global && len(text) <= sqltype.MaxTextBytes
	})
	if err != nil {
		return nil, err
	}
	return checkedText(append(text, s.text[done:]...))
}

// appendReplacement expands \1 to \9, \& and \\.
func (s *search) appendReplacement(text []byte, match []int) []byte {
	for rest := s.replacement; len(text) <= sqltype.MaxTextBytes; {
		plain, after, found := strings.Cut(rest, `\`)
		if text = append(text, plain...); !found {
			break
		}
		group := strings.IndexByte("&123456789", firstByte(after))
		if group < 0 {
			text, rest = append(text, '\\'), strings.TrimPrefix(after, `\`)
			continue
		}
		if rest = after[1:]; group <= s.re.Groups && match[2*group] >= 0 {
			text = append(text, s.text[match[2*group]:match[2*group+1]]...)
		}
	}
	return text
}
