package governor

import (
	"fmt"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// systemMemory returns the least of the machine's memory, the control groups'
// limits and what the resource limits leave.
func systemMemory() int64 {
	least := int64(math.MaxInt64)
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) == nil {
		least = int64(machine.Totalram) * int64(machine.Unit)
	}
	for _, file := range cgroupLimits() {
		text, _ := os.ReadFile(file) // a missing file, like "max", is no limit
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			least = min(least, limit)
		}
	}
	var mapped, data, skip int64
	text, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(text), &mapped, &skip, &skip, &skip, &skip, &data)
	for resource, pages := range map[int]int64{unix.RLIMIT_AS: mapped, unix.RLIMIT_DATA: data} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			least = min(least, int64(limit.Cur)-pages*int64(os.Getpagesize()))
		}
	}
	return least
}

// cgroupLimits lists the files that may limit this process's control group and
// those above it, in both versions of the interface.
func cgroupLimits() []string {
	var files []string
	text, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(text)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		name := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[fields[1]]
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			if files = append(files, path.Join("/sys/fs/cgroup", fields[1], group, name)); group == "/" {
				break
			}
		}
	}
	return files
}
