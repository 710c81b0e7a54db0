package cliapp

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/occkit/occkit/internal/base/safetext"
)

// Progress returns a function that draws a bar, and one that wipes it. Both do nothing unless w is a terminal.
// A total that is 0, or that the count passes, is taken as unknown.
func Progress(w io.Writer, label string) (update func(done, total int), wipe func()) {
	if !IsTerminal(w) {
		return func(int, int) {}, func() {}
	}
	var bar *progressbar.ProgressBar
	update = func(done, total int) {
		if total == 0 {
			total = -1
		}
		if bar == nil {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(safetext.Short(label, 30)),
				progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionShowCount(), progressbar.OptionClearOnFinish())
		}
		if total < 0 || done < total {
			_ = bar.Set(done)
		}
	}
	return update, func() {
		if bar != nil {
			_ = bar.Finish()
			_ = bar.Clear()
		}
	}
}

// IsTerminal reports whether a person is looking at what is written.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}
