package provider

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/wire"
)

const (
	firstMediaPort = 30000
	mediaPorts     = 2000
	lingering      = 10 * time.Second // for which a party still listens after its call
)

// Media is a party's voice and ear. It speaks whenever the last descriptions
// sent each way allow it, and listens always.
type Media struct {
	Formats    []wire.Format // what it offers or accepts
	PacketTime int           // ms; 0 says nothing and sends 20
	Voice      dsp.Source    // nil sends no packets at all
	Regardless bool          // speak even on hold, or after the call
	Unreported bool          // keep what it hears off the ladder
	Keying     Keying
	Tap        func(*dsp.Frame)
	Ear        *ear.Ear
	Packets    []Packet // the latest to arrive
	Events     []Event
	Reports    []time.Time // when RTCP arrived

	network       *Network
	local, remote *wire.SDP
	address       netip.AddrPort
	rtp, rtcp     host.MediaConn
	from          host.MediaConn // if it sends from elsewhere
	ended         bool
	sender        sender
	unplayed      []int16
}

func newMedia(n *Network, name string) *Media {
	m := &Media{Formats: []wire.Format{{Type: 8, Name: wire.PCMA}}, PacketTime: 10, Voice: ear.Hum(name), network: n}
	m.Ear = ear.New(func(h ear.Heard) {
		if !m.Unreported && (h.Name != ear.Silence || !m.ended && len(m.Packets) > 0) {
			n.ladder.Add(ladder.Entry{At: h.Start, Kind: ladder.Network, Who: name, Text: "hears " + h.Name})
		}
	})
	m.Ear.SetCountry(n.Country)
	m.Restart()
	return m
}

// Address returns where the party takes RTP, opening a port if it has none.
func (m *Media) Address() netip.AddrPort {
	if m.rtp == nil {
		m.Move(false)
	}
	return m.address
}

// Move takes a new port for the next description, on the provider's other
// media address if asked.
func (m *Media) Move(elsewhere bool) {
	m.close()
	m.address, m.rtp, m.rtcp = m.network.openPorts(elsewhere)
	m.network.startPump()
}

// SendFrom makes it send from a port, or an address, that no description names.
func (m *Media) SendFrom(elsewhere bool) {
	_, rtp, rtcp := m.network.openPorts(elsewhere)
	closeAll(m.from, rtcp)
	m.from = rtp
}

func (n *Network) openPorts(elsewhere bool) (at netip.AddrPort, rtp, rtcp host.MediaConn) {
	address := n.mediaAddresses[0]
	if elsewhere {
		address = n.mediaAddresses[len(n.mediaAddresses)-1]
	}
	var err error
	for range mediaPorts / 2 {
		at, n.nextPort = netip.AddrPortFrom(address, firstMediaPort+n.nextPort), (n.nextPort+2)%mediaPorts
		if rtp, err = n.host.ListenMedia(host.Binding{Address: at}); err != nil {
			continue
		}
		if rtcp, err = n.host.ListenMedia(host.Binding{Address: netip.AddrPortFrom(address, at.Port()+1)}); err == nil {
			return at, rtp, rtcp
		}
		rtp.Close()
	}
	n.Faults = append(n.Faults, fmt.Errorf("the provider has no port for RTP: %w", err))
	return netip.AddrPortFrom(address, 0), nil, nil
}

func (m *Media) close() {
	closeAll(m.rtp, m.rtcp, m.from)
	m.rtp, m.rtcp, m.from = nil, nil, nil
}

func closeAll(conns ...host.MediaConn) {
	for _, c := range conns {
		if c != nil {
			c.Close()
		}
	}
}

// Describe gives a message the party's description: an offer, or the answer
// to one. With no direction it takes all that the offer allows.
func (m *Media) Describe(message *wire.Message, offer *wire.SDP, direction wire.Direction) {
	s := &wire.SDP{Address: m.Address(), Formats: m.Formats, PacketTime: m.PacketTime, Direction: direction, Version: 1}
	if offer != nil {
		s.Direction, s.Formats = cmp.Or(direction, offer.Direction.Mirror()), slices.Clone(s.Formats)
		for i, f := range s.Formats {
			if offered, listed := offer.Type(f.Name); listed {
				s.Formats[i].Type = offered // RFC 3264 6.1
			}
		}
	}
	m.addKey(s, offer)
	if m.local != nil {
		if s.Version = m.local.Version; s.String() != m.local.String() {
			s.Version++
		}
	}
	message.SetBody("application/sdp", s.String())
}

func (m *Media) sent(message *wire.Message) { m.local = cmp.Or(wire.ParseSDP(message.Body), m.local) }

func (m *Media) received(message *wire.Message) {
	m.remote = cmp.Or(wire.ParseSDP(message.Body), m.remote)
}

// startPump runs every party's media until none has a port.
func (n *Network) startPump() {
	if n.pumping || n.closed {
		return
	}
	n.pumping = true
	n.running.Go(func() {
		datagrams := make([]host.Datagram, 8)
		for i := range datagrams {
			datagrams[i].Data = make([]byte, 1500)
		}
		// Midway between the adapter's frames, so that in virtual time the order of the two is never left to chance.
		due := time.Now().Truncate(dsp.FrameTime).Add(dsp.FrameTime / 2)
		for n.pump(datagrams) {
			due = due.Add(dsp.FrameTime)
			time.Sleep(time.Until(due))
		}
	})
}

func (n *Network) pump(datagrams []host.Datagram) bool {
	n.Lock()
	defer n.Unlock()
	now := time.Now()
	n.pumping = false
	n.parties = slices.DeleteFunc(n.parties, func(p *Party) bool {
		gone := p.Ended() && now.Sub(p.ended) > lingering
		if gone {
			p.Media.close()
		}
		return gone
	})
	for _, p := range n.parties {
		if p.Media.rtp != nil {
			n.pumping = true
			p.Media.listen(now, datagrams)
			p.Media.speak()
		}
	}
	return n.pumping
}
