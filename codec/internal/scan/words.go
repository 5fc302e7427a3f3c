package scan

import (
	"errors"

	"github.com/zigbar/zigbar/engine"
)

// Words walks along a line. White space separates words, ";" is a word of its
// own, and "#" starts a comment. Plain numbers are read in one pass, which
// is most of the time that a large file takes.
type Words struct {
	text string
	at   int // the start of the next word
}

// WordsOf starts at the first word of text.
func WordsOf(text string) Words {
	w := Words{text: text}
	w.moveTo(0)
	return w
}

func (w *Words) moveTo(i int) {
	for i < len(w.text) && w.text[i] <= ' ' {
		i++
	}
	w.at = i
}

func (w *Words) endsAt(i int) bool {
	return i == len(w.text) || w.text[i] <= ' ' || w.text[i] == ';' || w.text[i] == '#'
}

// Done reports whether no word is left.
func (w *Words) Done() bool { return w.at == len(w.text) || w.text[w.at] == '#' }

// Rest returns the text from the next word on.
func (w *Words) Rest() string { return w.text[w.at:] }

// Semicolon takes the next word if it is ";".
func (w *Words) Semicolon() bool {
	found := w.at < len(w.text) && w.text[w.at] == ';'
	if found {
		w.moveTo(w.at + 1)
	}
	return found
}

// Next takes the next word, which is empty at the end.
func (w *Words) Next() string {
	if w.Semicolon() {
		return ";"
	}
	start, end := w.at, w.at
	for !w.endsAt(end) {
		end++
	}
	w.moveTo(end)
	return w.text[start:end]
}

// Whole takes the next word if it is a non-negative integer.
func (w *Words) Whole() (uint64, bool) {
	const safeDigits = 18
	if v, end := digits(w.text, w.at, 0); end > w.at && end-w.at <= safeDigits && w.endsAt(end) {
		w.moveTo(end)
		return uint64(v), true
	}
	start := w.at
	v, ok := Whole(w.Next())
	if !ok {
		w.at = start
	}
	return v, ok
}

// Grade takes the next two words.
func (w *Words) Grade(r Reversal) (g engine.Grade, err error) {
	if g.X, err = w.float(); err != nil {
		return g, err
	}
	if w.Done() || w.text[w.at] == ';' {
		return g, errors.New("a grade has an x but no y")
	}
	g.Y, err = w.float()
	return r.apply(g), err
}

func (w *Words) float() (float64, error) {
	if v, n := shortFloat(w.Rest()); n > 0 && w.endsAt(w.at+n) {
		w.moveTo(w.at + n)
		return v, nil
	}
	word := w.Next()
	v, ok := longFloat(word)
	if !ok {
		return 0, NotNumber(word)
	}
	return v, nil
}

// Tokens returns all the words of text.
func Tokens(text string) []string {
	var tokens []string
	for w := WordsOf(text); !w.Done(); {
		tokens = append(tokens, w.Next())
	}
	return tokens
}
