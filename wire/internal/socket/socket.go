// Package socket does what psql-wire leaves out below the protocol: it keeps accepting when file descriptors
// run out, declines encryption requests in a way that keeps cancelling possible, and notices a peer that has gone.
package socket

import (
	"errors"
	"net"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const retryDelay = 50 * time.Millisecond

// Accept waits for a connection. It outlasts every fault but the closing of the listener, and tells the first.
func Accept(listener net.Listener, tell func(error)) (net.Conn, error) {
	for first := true; ; first = false {
		conn, err := listener.Accept()
		if err == nil || errors.Is(err, net.ErrClosed) {
			return conn, err
		}
		if first {
			tell(err)
		}
		time.Sleep(retryDelay)
	}
}

// IsLocal reports whether only this machine can reach a listener's address.
func IsLocal(address net.Addr) bool {
	tcp, isTCP := address.(*net.TCPAddr)
	return !isTCP || tcp.IP.IsLoopback()
}

// HungUp reports whether the peer has closed the connection. It reads nothing and does not wait.
func HungUp(conn net.Conn) (hungUp bool) {
	system, ok := conn.(syscall.Conn)
	if !ok {
		return false
	}
	raw, err := system.SyscallConn()
	if err != nil {
		return true
	}
	err = raw.Control(func(fd uintptr) {
		polled := []unix.PollFd{{Fd: int32(fd), Events: hangUpEvent}}
		ready, err := unix.Poll(polled, 0)
		hungUp = err == nil && ready > 0
	})
	return hungUp || err != nil
}
