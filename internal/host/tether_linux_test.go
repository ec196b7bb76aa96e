package host

import (
	"errors"
	"net/netip"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestSocketsOpenBeforeTheirInterfaceAndAddressExist(t *testing.T) {
	b, discard := Binding{Address: netip.MustParseAddrPort("192.0.2.77:0"), Interface: "absent0"}, netip.AddrPortFrom(loopback4, 9)
	signalling := must(System().ListenSignalling(b))
	defer signalling.Close()
	if err := signalling.WriteTo(nil, discard); !errors.Is(err, unix.ENODEV) {
		t.Errorf("signalling through a missing interface: %v", err)
	}
	media := must(System().ListenMedia(b))
	defer media.Close()
	allocations := testing.AllocsPerRun(10, func() {
		if err := media.WriteTo(nil, discard); !errors.Is(err, unix.ENODEV) {
			t.Errorf("media through a missing interface: %v", err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations a datagram", allocations)
	}
}

func TestMediaFollowsAnInterfaceThatIsMadeAnew(t *testing.T) {
	runtime.LockOSThread() // for good, so that the namespace goes with the thread
	if _, err := exec.LookPath("ip"); err != nil || unix.Unshare(unix.CLONE_NEWNET) != nil {
		t.Skip("this needs ip, and leave to make a network namespace")
	}
	ip := func(commands ...string) {
		batch := exec.CommandContext(t.Context(), "ip", "-batch", "-")
		batch.Stdin = strings.NewReader(strings.Join(commands, "\n"))
		if out, err := batch.CombinedOutput(); err != nil {
			t.Skipf("the interface cannot be made: %v: %s", err, out)
		}
	}
	listener := must(System().ListenMedia(Binding{Address: netip.MustParseAddrPort("0.0.0.0:16384"), Interface: "voice0"}))
	defer listener.Close()
	speaker := must(System().ListenMedia(Binding{Address: anywhere, Interface: "voice0"}))
	defer speaker.Close()

	for life := range 2 {
		ip("link set lo up", "link add voice0 up type veth peer name other0", "link set other0 up", "address add 192.0.2.1/24 dev voice0")
		into, heard := buffers(pollBatch, 8), false
		for range 10 * idlePolls {
			_ = speaker.WriteTo([]byte{byte(life)}, netip.MustParseAddrPort("192.0.2.1:16384"))
			heard = listener.Poll(into) > 0 && into[0].Data[0] == byte(life) || heard
		}
		if !heard {
			t.Errorf("nothing came in life %d of the interface", life+1)
		}
		ip("link delete voice0")
	}
}
