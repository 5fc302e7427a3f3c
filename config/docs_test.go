package config

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestDocsListEverySettingWithItsDefault(t *testing.T) {
	page, err := os.ReadFile("../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "| Key | Default | Meaning |")
	defaults := Default().Values()
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z_.]+)` \\| (?:`(.*?)` )?\\|").FindAllStringSubmatch(table, -1) {
		if want, ok := defaults[row[1]]; !ok {
			t.Errorf("docs/operations.md lists %s, which is not a setting", row[1])
		} else if row[2] != want {
			t.Errorf("docs/operations.md gives %s the default %q, not %q", row[1], row[2], want)
		}
		delete(defaults, row[1])
	}
	for key, value := range defaults {
		t.Errorf("docs/operations.md lacks %s, whose default is %q", key, value)
	}
}
