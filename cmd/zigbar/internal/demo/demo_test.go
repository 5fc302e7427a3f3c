package demo

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func run(t *testing.T, opts Options) string {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	opts.Listen, opts.HTTP = "127.0.0.1:0", "127.0.0.1:0"
	var out strings.Builder
	if err := Run(t.Context(), &out, opts); err != nil {
		t.Fatal(err)
	}
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("the demo left %v behind: %v", left, err)
	}
	return out.String()
}

func TestTheRingFormsAndBreaks(t *testing.T) {
	out := run(t, Options{Frames: 90})
	verdicts := regexp.MustCompile(`(?m)(a|no) ring$`).FindAllString(out, -1)
	if len(verdicts) != 90 || !slices.Equal(slices.Compact(verdicts), []string{"no ring", "a ring", "no ring"}) {
		t.Errorf("want 90 frames in which a ring forms and breaks, got\n%s", out)
	}
	for _, want := range []string{"Live page: http://127.0.0.1:", "•••", "│    ", "a loop appeared", "a loop vanished"} {
		if !strings.Contains(out, want) {
			t.Errorf("the output lacks %q", want)
		}
	}
}

func TestAnimationFitsASmallTerminal(t *testing.T) {
	screens := strings.Split(run(t, Options{Frames: 2, Animate: true}), "\x1b[H")
	lines := strings.Split(regexp.MustCompile("\x1b\\[.").ReplaceAllString(screens[len(screens)-1], ""), "\n")
	widest := slices.MaxFunc(lines, func(a, b string) int { return utf8.RuneCountInString(a) - utf8.RuneCountInString(b) })
	if len(lines) < rows || len(lines)+2 > 24 || utf8.RuneCountInString(widest) > 80 {
		t.Errorf("there are %d lines before a long alert, and the widest is %q", len(lines), widest)
	}
}
