package scan

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func checkFloat(t interface{ Fatalf(string, ...any) }, s string) {
	got, ok := Float(s)
	want, err := strconv.ParseFloat(s, 64)
	words := WordsOf(s)
	if word, wordErr := words.float(); ok && (wordErr != nil || word != got || !words.Done()) {
		t.Fatalf("Float(%q) = %v, and as a word it is %v, %v", s, got, word, wordErr)
	}
	if ok && (err != nil || got != want || math.IsInf(got, 0) || got == 0 && math.Signbit(got)) {
		t.Fatalf("Float(%q) = %v, and strconv has %v, %v", s, got, want, err)
	}
}

func TestFloatAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.StringMatching(`[-+]?([0-9]{1,12}\.?|[0-9]{0,9}\.[0-9]{1,12})([eE][-+]?[0-9]{1,2})?`).Draw(t, "number")
		if _, ok := Float(s); !ok {
			t.Fatalf("%q is refused", s)
		}
		checkFloat(t, s)
	})
	for _, s := range []string{"", "-", ".", "-.", "1.2.3", "--1", "0x10", "1_0", "nan", "Inf", "1e999", "1e", "1,5"} {
		if v, ok := Float(s); ok {
			t.Errorf("Float(%q) = %v", s, v)
		}
	}
}

func FuzzFloat(f *testing.F) {
	f.Add("-0.000000000001")
	f.Add("123456789012345")
	f.Fuzz(func(t *testing.T, s string) { checkFloat(t, s) })
}

func TestAppendFloatReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		text := string(AppendFloat(nil, v))
		if got, ok := Float(text); !ok || got != v {
			t.Fatalf("%v is written as %s", v, text)
		}
	})
}

func TestPlacesRememberEveryLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var places Places
		var lines []int
		line := 1
		for _, step := range rapid.SliceOf(rapid.IntRange(0, 3)).Draw(t, "steps") {
			line += step
			lines = append(lines, line)
			places.Add(line)
		}
		for item, want := range append(lines, 0) {
			if got := places.Line(item); got != want {
				t.Fatalf("item %d is on line %d, want %d", item, got, want)
			}
		}
	})
}
