package socket

import "golang.org/x/sys/unix"

// hangUpEvent fires once the peer has closed its end, also while its last bytes are unread.
const hangUpEvent = unix.POLLRDHUP
