// Package progress draws a progress bar for long work, in a terminal only.
package progress

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar shows how much of one piece of work is done. It is safe for concurrent use, and a nil Bar
// shows nothing.
type Bar struct{ bar *progressbar.ProgressBar }

// Start begins a bar of total steps on w, or a spinner if total is not positive.
// It returns nil unless w is a terminal, so that logs and pipes stay clean.
func Start(w io.Writer, description string, total int64) *Bar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return draw(w, description, total)
}

func draw(w io.Writer, description string, total int64) *Bar {
	if total <= 0 {
		total = -1
	}
	return &Bar{progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(description),
		progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)}
}

// Add records n more steps. It takes a lock, so call it for batches rather than rows.
func (b *Bar) Add(n int64) {
	if b != nil {
		_ = b.bar.Add64(n) // a bar that cannot be drawn must not stop the work
	}
}

// Finish erases the bar.
func (b *Bar) Finish() {
	if b != nil {
		_ = b.bar.Finish()
	}
}
