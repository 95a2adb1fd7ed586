package pgtest

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

// unprivileged returns a command that runs in dir. PostgreSQL refuses to run as root, so for root
// it runs as nobody, who is given the folder.
func unprivileged(dir, program string, arguments ...string) (*exec.Cmd, error) {
	command := exec.Command(program, arguments...)
	command.Dir = dir
	command.SysProcAttr = &syscall.SysProcAttr{}
	stopWithParent(command.SysProcAttr)
	if os.Geteuid() != 0 {
		return command, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, fmt.Errorf("finding a user to run PostgreSQL as: %w", err)
	}
	uid, _ := strconv.Atoi(nobody.Uid) // always numeric on Unix
	gid, _ := strconv.Atoi(nobody.Gid)
	command.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	return command, os.Chown(dir, uid, gid)
}
