package host

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"
)

func (system) Route(iface string, to netip.Addr) (Route, error) {
	to = to.Unmap()
	if iface == "" {
		iface = to.Zone()
	}
	if iface != "" {
		return routeThrough(iface, to)
	}
	path, err := askRoute(to, 0, 0)
	if err != nil {
		return Route{}, err
	}
	link, err := linkAt(path.index)
	if err != nil {
		return Route{}, err
	}
	if err := carrier(link); err != nil {
		return Route{}, err
	}
	if !path.source.IsValid() {
		return Route{}, noAddress(link)
	}
	return Route{link.Name, path.source, path.gateway}, nil
}

// routeThrough undoes two guesses that the kernel makes for a socket bound to
// an interface: it borrows another interface's address, and takes a
// destination without a route to be on the link.
func routeThrough(iface string, to netip.Addr) (Route, error) {
	link, err := linkNamed(iface)
	if err != nil {
		return Route{}, fmt.Errorf("there is no interface %s", iface)
	}
	if err := carrier(link); err != nil {
		return Route{}, err
	}
	path, err := askRoute(to, link.Index, 0)
	if err != nil {
		return Route{}, err
	}
	if !owns(link, path.source) {
		return Route{}, noAddress(link)
	}
	if link.Flags&net.FlagPointToPoint == 0 { // on PPP the guess is right
		if _, err := askRoute(to, link.Index, unix.RTM_F_FIB_MATCH); err != nil {
			return Route{}, err
		}
	}
	return Route{link.Name, path.source, path.gateway}, nil
}

func carrier(link *net.Interface) error {
	if link.Flags&net.FlagRunning == 0 {
		return fmt.Errorf("the link on %s is down", link.Name)
	}
	return nil
}

func noAddress(link *net.Interface) error { return fmt.Errorf("%s has no address", link.Name) }

func owns(link *net.Interface, addr netip.Addr) bool {
	addresses, _ := link.Addrs()
	return slices.ContainsFunc(addresses, func(a net.Addr) bool {
		prefix, ok := a.(*net.IPNet)
		return ok && prefix.IP.Equal(addr.AsSlice())
	})
}

// A path is the kernel's answer to "ip route get".
type path struct {
	index           int
	source, gateway netip.Addr
}

func askRoute(to netip.Addr, index int, flags uint32) (path, error) {
	var p path
	reply, err := exchange(routeRequest(to, index, flags))
	if err == nil {
		p, err = parseRoute(reply)
	}
	if err != nil {
		return p, fmt.Errorf("no route to %v: %w", to, err)
	}
	return p, nil
}

// routeRequest is an nlmsghdr, an rtmsg and its attributes: see rtnetlink(7).
func routeRequest(to netip.Addr, index int, flags uint32) []byte {
	order := binary.NativeEndian
	m := make([]byte, unix.SizeofNlMsghdr+unix.SizeofRtMsg)
	order.PutUint16(m[4:], unix.RTM_GETROUTE)
	order.PutUint16(m[6:], unix.NLM_F_REQUEST)
	route := m[unix.SizeofNlMsghdr:]
	route[0], route[1] = unix.AF_INET6, byte(to.BitLen())
	if to.Is4() {
		route[0] = unix.AF_INET
	}
	order.PutUint32(route[8:], flags)
	attribute := func(kind uint16, value []byte) {
		m = order.AppendUint16(m, uint16(unix.SizeofRtAttr+len(value)))
		m = append(order.AppendUint16(m, kind), value...)
	}
	attribute(unix.RTA_DST, to.AsSlice())
	if index != 0 {
		attribute(unix.RTA_OIF, order.AppendUint32(nil, uint32(index)))
	}
	order.PutUint32(m, uint32(len(m)))
	return m
}

// exchange does not wait: the kernel answers before the write returns.
func exchange(request []byte) ([]byte, error) {
	s, err := openNetlink(0)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := unix.Sendto(int(s), request, 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}); err != nil {
		return nil, err
	}
	reply := make([]byte, 1024)
	n, _, err := unix.Recvfrom(int(s), reply, 0)
	return reply[:max(n, 0)], err
}

func parseRoute(reply []byte) (p path, err error) {
	messages, err := syscall.ParseNetlinkMessage(reply)
	if err != nil || len(messages) == 0 || len(messages[0].Data) < unix.SizeofRtMsg || len(messages[0].Data)%unix.RTA_ALIGNTO != 0 {
		return p, unix.EBADMSG
	}
	m := &messages[0]
	if m.Header.Type == unix.NLMSG_ERROR {
		return p, unix.Errno(-int32(binary.NativeEndian.Uint32(m.Data)))
	}
	attributes, err := syscall.ParseNetlinkRouteAttr(m)
	for _, a := range attributes {
		if len(a.Value) < 4 { // none of those below
			continue
		}
		switch a.Attr.Type {
		case unix.RTA_OIF:
			p.index = int(binary.NativeEndian.Uint32(a.Value))
		case unix.RTA_PREFSRC:
			p.source, _ = netip.AddrFromSlice(a.Value)
		case unix.RTA_GATEWAY:
			p.gateway, _ = netip.AddrFromSlice(a.Value)
		case unix.RTA_VIA: // a gateway of the other family, after two bytes that name it
			p.gateway, _ = netip.AddrFromSlice(a.Value[2:])
		}
	}
	return p, err
}

func openNetlink(groups uint32) (socket, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return 0, fmt.Errorf("netlink: %w", err)
	}
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}); err != nil {
		unix.Close(fd)
		return 0, fmt.Errorf("netlink: %w", err)
	}
	return socket(fd), nil
}

func (system) WatchRoutes(ctx context.Context, changed func()) error {
	s, err := openNetlink(unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR |
		unix.RTMGRP_IPV4_ROUTE | unix.RTMGRP_IPV6_ROUTE)
	if err != nil {
		return err
	}
	events := os.NewFile(uintptr(s), "netlink")
	context.AfterFunc(ctx, func() { events.Close() })
	go func() {
		// A message is only a cue to ask again, and so is having missed some.
		message := make([]byte, 4096)
		for {
			if _, err := events.Read(message); err != nil && !errors.Is(err, unix.ENOBUFS) {
				return
			}
			changed()
		}
	}()
	return nil
}
