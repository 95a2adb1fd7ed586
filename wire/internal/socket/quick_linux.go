package socket

import (
	"io"
	"net"
	"os"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Quick returns a connection whose system calls bypass Go's scheduler, as those on a non-blocking socket may.
// Otherwise each request to an idle server wakes the scheduler's monitor thread, which costs a point query about 6%
// (pgbench, one client, mean of five short runs that varied by more than that).
// It allows one Read and one Write at a time.
func Quick(conn net.Conn) net.Conn {
	tcp, isTCP := conn.(*net.TCPConn)
	if !isTCP {
		return conn
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return conn
	}
	whenReadable := raw.Read
	if runtime.GOMAXPROCS(0) > 1 { // or else the client may need the only core
		whenReadable = new(lingering).reading(raw.Read)
	}
	return &quickConn{tcp, newTransfer(unix.SYS_READ, "read", whenReadable), newTransfer(unix.SYS_WRITE, "write", raw.Write)}
}

type quickConn struct {
	*net.TCPConn
	reading, writing func([]byte) (int, error)
}

func (c *quickConn) Read(p []byte) (int, error) {
	n, err := c.reading(p)
	if n == 0 && err == nil && len(p) > 0 {
		return 0, io.EOF
	}
	return n, err
}

func (c *quickConn) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		n, err = c.writing(p[written:])
		written += n
	}
	return written, err
}

// newTransfer returns a function that makes one successful call, waiting in the poller until the socket is ready.
// The attempt is made once, so that a call allocates nothing.
func newTransfer(trap uintptr, name string, whenReady func(func(fd uintptr) bool) error) func([]byte) (int, error) {
	var (
		buffer []byte
		moved  uintptr
		errno  syscall.Errno
	)
	attempt := func(fd uintptr) (done bool) {
		for errno = unix.EINTR; errno == unix.EINTR; {
			moved, _, errno = unix.RawSyscall(trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(buffer))), uintptr(len(buffer)))
		}
		return errno != unix.EAGAIN
	}
	return func(p []byte) (int, error) {
		buffer = p
		err := whenReady(attempt)
		switch buffer = nil; {
		case err != nil:
			return 0, err
		case errno != 0:
			return 0, os.NewSyscallError(name, errno)
		default:
			return int(moved), nil
		}
	}
}
