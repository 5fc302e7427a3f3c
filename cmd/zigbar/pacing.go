package main

import (
	"os"
	"runtime"
	"runtime/debug"

	_ "github.com/zigbar/zigbar/cmd/zigbar/internal/hugepages" // makes the first megabytes cheap
)

// delayCollector puts off the first garbage collection from 4 MB to 28 MB, since
// the early ones take a good part of a short job. After it, pacing is as usual.
func delayCollector() {
	if os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, debug.SetGCPercent(700))
	}
}
