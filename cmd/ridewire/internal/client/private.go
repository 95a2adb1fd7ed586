package client

import (
	"errors"
	"net"
	"os"
	"sync"
	"syscall"
	"time"
)

// privateListener accepts only what is dialled through it. It uses socket pairs and not net.Pipe, which has no
// buffer and deadlocks when both ends write.
type privateListener struct {
	dialled chan net.Conn
	closed  chan struct{}
	once    sync.Once
}

func newPrivateListener() *privateListener {
	return &privateListener{dialled: make(chan net.Conn), closed: make(chan struct{})}
}

func (l *privateListener) Addr() net.Addr { return &net.UnixAddr{Net: "unix", Name: "private"} }

func (l *privateListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *privateListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.dialled:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *privateListener) DialTimeout(network, address string, _ time.Duration) (net.Conn, error) {
	return l.Dial(network, address)
}

func (l *privateListener) Dial(_, _ string) (net.Conn, error) {
	near, far, err := socketPair()
	if err != nil {
		return nil, err
	}
	select {
	case l.dialled <- far:
		return near, nil
	case <-l.closed:
		return nil, errors.Join(net.ErrClosed, near.Close(), far.Close())
	}
}

func socketPair() (near, far net.Conn, err error) {
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, os.NewSyscallError("socketpair", err)
	}
	nearFile, farFile := os.NewFile(uintptr(fds[0]), "client"), os.NewFile(uintptr(fds[1]), "server")
	defer func() { err = errors.Join(err, nearFile.Close(), farFile.Close()) }()
	if near, err = net.FileConn(nearFile); err != nil {
		return nil, nil, err
	}
	if far, err = net.FileConn(farFile); err != nil {
		return nil, nil, errors.Join(err, near.Close())
	}
	return near, far, nil
}
