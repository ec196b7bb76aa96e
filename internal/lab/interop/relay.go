//go:build interop || bench

package interop

import "fmt"

// RTPEngine starts a media relay on an address, and returns the arguments with
// which [Rig.Kamailio] uses it. The flags say what it does with each offer.
func (r *Rig) RTPEngine(address, flags string) []string {
	r.Helper()
	const controlPort = 2223
	control := fmt.Sprint("127.0.0.1:", controlPort)
	r.Start("rtpengine", "rtpengine", "--config-file=none", "--foreground", "--log-stderr", "--table=-1", "--num-threads=2",
		"--interface="+address, "--listen-ng="+control, "--port-min=40000", "--port-max=40999").Logs("Startup complete")
	return []string{"-A", fmt.Sprintf(`RELAY="udp:%s"`, control), "-A", fmt.Sprintf("OFFER=%q", "ICE=remove "+flags)}
}
