package host

import (
	"fmt"
	"net"

	"golang.org/x/sys/unix"
)

// linkNamed and linkAt ask about one interface, and give its index, its name
// and the flags that we use. Package net would list them all, which are dozens
// on a router, in a form that qemu-user garbles for a big-endian build.
func linkNamed(name string) (*net.Interface, error) {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return nil, err
	}
	return askLink(unix.SIOCGIFINDEX, request)
}

func linkAt(index int) (*net.Interface, error) {
	var request unix.Ifreq
	request.SetUint32(uint32(index))
	return askLink(unix.SIOCGIFNAME, &request)
}

func askLink(question uint, request *unix.Ifreq) (*net.Interface, error) {
	s, err := openNetlink(0) // any socket will do: see netdevice(7)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if err := unix.IoctlIfreq(int(s), question, request); err != nil {
		return nil, fmt.Errorf("finding the interface: %w", err)
	}
	link := &net.Interface{Index: int(request.Uint32()), Name: request.Name()}
	if err := unix.IoctlIfreq(int(s), unix.SIOCGIFFLAGS, request); err != nil {
		return nil, fmt.Errorf("%s: %w", link.Name, err)
	}
	for theirs, ours := range map[uint16]net.Flags{
		unix.IFF_RUNNING: net.FlagRunning, unix.IFF_BROADCAST: net.FlagBroadcast, unix.IFF_POINTOPOINT: net.FlagPointToPoint,
	} {
		if request.Uint16()&theirs != 0 {
			link.Flags |= ours
		}
	}
	return link, nil
}
