//go:build !linux

package pgtest

import "syscall"

// stopWithParent does nothing, because only Linux has a parent-death signal.
func stopWithParent(*syscall.SysProcAttr) {}
