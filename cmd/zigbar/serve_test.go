package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
)

// startServe runs serve until the test ends, and returns the flag that reaches it.
func startServe(t *testing.T) string {
	ctx, stop := context.WithCancel(context.Background())
	logs, stderr := io.Pipe()
	status := make(chan int, 1)
	args := []string{"serve", "--listen", "127.0.0.1:0", "--http", "", "--data", t.TempDir(), "--degree", "0", "--degree", "2", "--no-cover", "--log-format", "json"}
	go func() {
		defer stderr.Close()
		status <- execute(ctx, args, nil, io.Discard, stderr)
	}()
	t.Cleanup(func() {
		if stop(); <-status != 0 {
			t.Error("serve did not stop cleanly")
		}
	})
	for lines := bufio.NewScanner(logs); lines.Scan(); {
		var entry struct{ Msg, NATS string }
		if err := json.Unmarshal(lines.Bytes(), &entry); err != nil {
			t.Errorf("the log has %s", lines.Text())
		} else if entry.Msg == "ready" {
			go func() { _, _ = io.Copy(io.Discard, logs) }()
			return "--nats=" + entry.NATS
		}
	}
	t.Fatal("serve never became ready")
	return ""
}

func TestOperatorsCommands(t *testing.T) {
	server := startServe(t)
	conn, err := nats.Connect(strings.TrimPrefix(server, "--nats="))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	for _, name := range []string{"a", "a", "b\u202e"} {
		if _, err := conn.Request("zigbar.in."+name, []byte("junk"), time.Minute); err != nil {
			t.Fatal(err)
		}
	}
	await := func(pattern string, args ...string) []string {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
			out := mustRun(t, "", append(args, server)...)
			if match := regexp.MustCompile(pattern).FindStringSubmatch(out); match != nil {
				return match
			} else if time.Now().After(deadline) {
				t.Fatalf("%q printed %q, want %s", args, out, pattern)
			}
		}
	}
	await(`(?m)^a +0 +2 +\d +2 .*\n"b\\u202e" +0 +3 +\d +1 `, "series")
	id := await(`(?m)^(\d) +a +1 .*Arrow`, "dead", "list", "a")[1]
	if _, stderr, status := run(t, "", "dead", "discard", "a", id, "99", server); status != 1 || !strings.Contains(stderr, "no dead letter 99") {
		t.Errorf("status %d: %s", status, stderr)
	}
	await(`^dead letter \d resent as input 4\n$`, "dead", "resend", "a", id, "--to", "c")
	await(`"series":"c","source":4`, "dead", "list", "--format", "json")
	await(`^dead letter \d discarded\n$`, "dead", "discard", "a", "--all")
	await(`^\{"dead_letters":\[\]\}`, "dead", "list", "a", "--format", "json")
}

func TestSettingsPrintAsAFileWithoutSecrets(t *testing.T) {
	t.Setenv("ZIGBAR_WORKERS", "3")
	printed := mustRun(t, "", "settings", "--config", tempFile(t, "a.yaml", "nats: {token: hunter2}\ndegrees: [1]"), "--set", "prefix=p")
	again := mustRun(t, "", "settings", "--config", tempFile(t, "b.yaml", printed))
	if again != printed || !regexp.MustCompile(`(?s)degrees: +"1".*nats.token: +"\[redacted\]".*prefix: +"p".*workers: +"3"`).MatchString(printed) {
		t.Errorf("printed\n%s\nand then\n%s", printed, again)
	}
}

func TestServeAndDeadNameMistakes(t *testing.T) {
	for _, c := range []struct {
		line, want string
		status     int
	}{
		{"serve --nats 127.0.0.1:0 --data d", "for the embedded broker", 2},
		{"serve --degree one", `degrees: "one" is not`, 2},
		{"serve --set limits.tme=1s", `unknown setting "limits.tme"`, 2},
		{"serve --config " + tempFile(t, "a.yaml", "degree: 1"), `line 1: unknown setting "degree"`, 1},
		{"dead resend a", "either the IDs", 2},
		{"dead discard a 1 --all", "either the IDs", 2},
	} {
		if _, stderr, status := run(t, "", strings.Fields(c.line)...); status != c.status || !strings.Contains(stderr, c.want) {
			t.Errorf("%s: status %d: %s", c.line, status, stderr)
		}
	}
}
