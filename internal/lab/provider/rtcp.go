package provider

import (
	"errors"
	"net/netip"

	"github.com/pion/rtcp"
)

// Report sends a receiver report in the clear, which says that a share of the
// adapter's packets was lost.
func (m *Media) Report(percentLost int) error {
	if len(m.Packets) == 0 {
		return errors.New("no RTP has come to report on")
	}
	last := m.Packets[len(m.Packets)-1]
	report := rtcp.ReceiverReport{SSRC: m.sender.ssrc, Reports: []rtcp.ReceptionReport{
		{SSRC: last.SSRC, LastSequenceNumber: uint32(last.Sequence), TotalLost: uint32(len(m.Packets) * percentLost / 100)},
	}}
	data, err := report.Marshal()
	if err != nil {
		return err
	}
	return m.rtcp.WriteTo(data, netip.AddrPortFrom(last.From.Addr(), last.From.Port()+1))
}
