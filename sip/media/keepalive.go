package media

import "net/netip"

// typeKeepAlive is a payload type that RFC 3551 leaves unassigned, so that the
// far end ignores the packet (RFC 6263 4.6).
const typeKeepAlive = 20

// The wait after a keep-alive doubles from the first to the last of these, in
// frames. If the first packet is lost, little of an announcement goes with it.
const firstKeepAliveWait, lastKeepAliveWait = 10, 320

// A keepAlive times the packets that hold a path open while no RTP is sent.
type keepAlive struct {
	to         netip.AddrPort
	wait, left int // frames
}

// due takes a frame in which nothing else was sent. A new address is due at once.
func (k *keepAlive) due(to netip.AddrPort) bool {
	if to != k.to {
		*k = keepAlive{to: to, wait: firstKeepAliveWait, left: firstKeepAliveWait}
		return true
	}
	if k.left--; k.left > 0 {
		return false
	}
	k.wait = min(2*k.wait, lastKeepAliveWait)
	k.left = k.wait
	return true
}
