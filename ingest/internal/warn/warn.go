// Package warn gathers a build's warnings, so that a fault repeated a million times is one line.
package warn

import (
	"fmt"
	"sync"
)

// List holds warnings in the order of their first appearance. It is safe for concurrent use, and a
// nil List discards them.
type List struct {
	mu      sync.Mutex
	entries []*entry
	byText  map[string]*entry
}

type entry struct {
	text, first string
	count       int64
}

// Say adds a warning that is complete in itself, unless the list has it already.
func (l *List) Say(format string, args ...any) { l.add(fmt.Sprintf(format, args...), 0, "") }

// Count adds one case of the fault that text describes. Only the first example is kept.
func (l *List) Count(text, example string) { l.add(text, 1, example) }

// CountMany adds n cases, if there are any.
func (l *List) CountMany(text string, n int64, example string) {
	if n > 0 {
		l.add(text, n, example)
	}
}

func (l *List) add(text string, n int64, example string) {
	if l == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byText == nil {
		l.byText = map[string]*entry{}
	}
	if l.byText[text] == nil {
		l.byText[text] = &entry{text: text, first: example}
		l.entries = append(l.entries, l.byText[text])
	}
	l.byText[text].count += n
}

// Lines returns one line for each kind of warning.
func (l *List) Lines() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	lines := make([]string, len(l.entries))
	for i, e := range l.entries {
		lines[i] = e.text
		if e.count > 0 {
			lines[i] = fmt.Sprintf("%s: %d (first: %s)", e.text, e.count, e.first)
		}
	}
	return lines
}
