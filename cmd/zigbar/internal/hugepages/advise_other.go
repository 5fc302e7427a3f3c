//go:build !linux

package hugepages

func advise(int) bool { return false }
