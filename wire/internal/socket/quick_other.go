//go:build !linux

package socket

import "net"

// Quick returns conn: only Linux has a quicker way.
func Quick(conn net.Conn) net.Conn { return conn }
