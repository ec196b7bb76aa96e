package host

import (
	"errors"
	"fmt"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// A tether keeps a socket to an interface that may be missing, or be made anew
// under the same name, as PPP and VLAN interfaces are.
type tether struct {
	name    string // empty for any interface
	request unix.Ifreq
	index   atomic.Uint32 // that the interface had when the socket was last bound to it
}

// tie lets a new socket be opened before its interface or its address exists.
func (t *tether) tie(s socket, name string) error {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return fmt.Errorf("interface %s: %w", name, err)
	}
	t.name, t.request = name, *request
	if err := t.follow(s); err != nil && !errors.Is(err, unix.ENODEV) {
		return err
	}
	return s.set(unix.IPPROTO_IP, unix.IP_FREEBIND, 1)
}

// loose reports whether the socket has yet to be bound to its interface, and
// so must send nothing.
func (t *tether) loose() bool { return t.name != "" && t.index.Load() == 0 }

// follow binds the socket again if the interface is new. Otherwise it does not allocate.
func (t *tether) follow(s socket) error {
	if t.name == "" {
		return nil
	}
	request := t.request
	if err := unix.IoctlIfreq(int(s), unix.SIOCGIFINDEX, &request); err != nil || request.Uint32() == t.index.Load() {
		return err
	}
	if err := s.bindInterface(t.name); err != nil {
		return err
	}
	t.index.Store(request.Uint32())
	return nil
}
