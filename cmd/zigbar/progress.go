package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	// progressDelay keeps quick jobs free of any flicker.
	progressDelay  = 400 * time.Millisecond
	progressPeriod = 100 * time.Millisecond
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress draws the engine's latest step, at its own pace.
type progress struct {
	// stop wipes the line, and returns once nothing more will be drawn.
	stop func()

	mu          sync.Mutex
	step        string
	done, total int
}

func startProgress(w io.Writer) *progress {
	quit, gone := make(chan struct{}), make(chan struct{})
	p := &progress{step: "computing", stop: sync.OnceFunc(func() {
		close(quit)
		<-gone
	})}
	go func() {
		defer close(gone)
		p.draw(w, quit)
	}()
	return p
}

func (p *progress) report(step string, done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.step, p.done, p.total = step, done, total
}

func (p *progress) draw(w io.Writer, quit <-chan struct{}) {
	var bar *progressbar.ProgressBar
	var shownStep string
	var shownTotal int
	for wait := progressDelay; ; wait = progressPeriod {
		select {
		case <-quit:
			wipe(bar)
			return
		case <-time.After(wait):
		}
		p.mu.Lock()
		step, done, total := p.step, p.done, p.total
		p.mu.Unlock()
		if bar == nil || step != shownStep || total != shownTotal {
			wipe(bar)
			bar, shownStep, shownTotal = newProgressBar(w, step, total), step, total
		}
		if total > 0 {
			done = min(done, total-1) // a full bar would stop being drawn
		}
		_ = bar.Set(done) // a terminal that fails must not fail the job
	}
}

func newProgressBar(w io.Writer, step string, total int) *progressbar.ProgressBar {
	if total <= 0 {
		total = -1 // a spinner
	}
	return progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(step),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(true),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionSetSpinnerChangeInterval(0),
	)
}

func wipe(bar *progressbar.ProgressBar) {
	if bar != nil {
		_ = bar.Clear()
	}
}
