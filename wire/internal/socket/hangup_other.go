//go:build !linux

package socket

import "golang.org/x/sys/unix"

const hangUpEvent = unix.POLLHUP
