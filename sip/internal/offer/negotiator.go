// Package offer is the offer/answer model of RFC 3264 for one G.711 stream,
// with the packet times of ND1033 clause 7 and the keys of RFC 4568. Of ngata,
// it imports only media, sdes and limit.
package offer

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/media"
)

const (
	shortestPacketTime = 10 * time.Millisecond // ND1033 7.1.1.1
	defaultPacketTime  = 20 * time.Millisecond // RFC 3551 4.2
	longestPacketTime  = 60 * time.Millisecond
	offeredEventType   = 101
)

// preferred is what we offer, best first.
var preferred = []format{{media.PCMA, 8}, {media.PCMU, 0}}

// A Negotiator is our side of the offers and answers of one dialog. It is a
// value: each fork of a call starts from a copy.
type Negotiator struct {
	Options

	id, version uint32
	origin      string // the address in o=, which never changes
	sent        string // the last description, from its c= line on

	offered, agreed terms
	session         media.Session
}

// terms are what one of our descriptions says.
type terms struct {
	holding    bool // we hold the far end
	disabled   bool // the far end has set the port to zero
	formats    []format
	eventType  uint8 // zero for none
	redundancy redundancy
	packetTime time.Duration
	direction  direction
	keying     keying
	layout     []string // the refused media lines, with "" in our stream's place
}

// Begin returns a negotiator that has agreed nothing. The id is the session's.
func Begin(o Options, id uint32) Negotiator {
	o.PacketTime = cmp.Or(o.PacketTime, shortestPacketTime)
	return Negotiator{Options: o, id: id, agreed: terms{layout: []string{""}}}
}

// Agreed reports whether an offer has been answered.
func (n *Negotiator) Agreed() bool { return n.agreed.formats != nil }

// Holding reports whether we have the far end on hold.
func (n *Negotiator) Holding() bool { return n.agreed.holding }

// Session returns what was last agreed.
func (n *Negotiator) Session() media.Session { return n.session }

// Offer offers all that we support, on hold or not (RFC 3264 8.4). Nothing
// changes until [Negotiator.Accept].
func (n *Negotiator) Offer(hold bool) []byte {
	t := terms{holding: hold, formats: n.formats(), packetTime: n.PacketTime, keying: n.offerKeys(), layout: n.agreed.layout}
	heldByFarEnd := !n.agreed.direction.send && n.Agreed()
	t.direction = direction{send: !hold || !heldByFarEnd, receive: !hold}
	if n.RelayDTMF {
		t.eventType = offeredEventType
		if n.agreed.eventType != 0 {
			t.eventType = n.agreed.eventType // RFC 3264 8.3.2
		}
	}
	t.redundancy = n.offerRedundancy(&t)
	n.offered = t
	return n.describe(t)
}

// Repeat offers our side of the session as it stands.
func (n *Negotiator) Repeat() []byte {
	n.offered = n.agreed
	n.offered.keying = n.offerKeys()
	return n.describe(n.offered)
}

// Restate returns our last answer as it now stands, for one that has yet to be
// sent when our address changes.
func (n *Negotiator) Restate() []byte {
	n.agreed.keying.at = n.advertised()
	return n.describe(n.agreed)
}

// Accept takes the answer to our last offer.
func (n *Negotiator) Accept(answer []byte) error {
	streams, err := parse(answer)
	if err != nil {
		return err
	}
	i, f, err := n.choose(streams, &n.offered)
	if err != nil {
		return err
	}
	for _, first := range streams[i].formats { // the answerer's order stands (RFC 3264 7)
		if slices.ContainsFunc(n.offered.formats, func(o format) bool { return o.codec == first.codec }) {
			f = first
			break
		}
	}
	n.agree(n.offered, &streams[i], f)
	return nil
}

// Assume takes our last offer as accepted by a far end that sent no answer.
func (n *Negotiator) Assume() {
	n.agreed = n.offered
	if ours := n.agreed.keying.in(n.session.Keys.Send.Suite); ours != nil {
		n.session.Keys.Send = ours[0].Key
	}
	n.session.Send, n.session.Receive = n.agreed.direction.send, n.agreed.direction.receive
}

// Answer answers an offer. If it fails, nothing has changed.
func (n *Negotiator) Answer(offer []byte) ([]byte, error) {
	streams, err := parse(offer)
	if err != nil {
		return nil, err
	}
	i, f, err := n.choose(streams, nil)
	if err != nil {
		return nil, err
	}
	s := &streams[i]
	t := terms{
		holding: n.agreed.holding, disabled: s.port == 0, formats: []format{f}, packetTime: n.packetTimeFor(s), keying: n.answerKeys(s),
		direction: direction{send: s.receives(), receive: s.direction.send && !n.agreed.holding},
	}
	if n.RelayDTMF {
		t.eventType = s.eventType
	}
	if n.Redundancy {
		t.redundancy = s.redundancyFor(f)
	}
	for _, other := range streams {
		t.layout = append(t.layout, other.refusal)
	}
	t.layout[i] = ""
	n.agree(t, s, f)
	return n.describe(t), nil
}

// choose finds the stream to use, and its best format: the first that will do,
// or the first with keys if there is one. The streams answer what we offered, or
// are an offer if that is nil.
func (n *Negotiator) choose(streams []stream, offered *terms) (int, format, error) {
	chosen, best, err := -1, format{}, errors.New("no audio stream over RTP/AVP")
	for i := range streams {
		s := &streams[i]
		if !s.audio || s.port == 0 {
			continue
		}
		if f, unfit := n.examine(s, offered); unfit != nil {
			err = unfit
		} else if chosen < 0 || len(s.keys) > 0 && len(streams[chosen].keys) == 0 {
			chosen, best = i, f
		}
	}
	if chosen >= 0 {
		return chosen, best, nil
	}
	// A port of zero, with nothing offered in its place, is one more way to hold.
	at := slices.Index(n.agreed.layout, "")
	if n.Agreed() && at < len(streams) && !slices.ContainsFunc(streams, func(s stream) bool { return s.port != 0 }) {
		return at, format{n.session.Codec, n.session.PayloadType}, nil
	}
	return 0, format{}, err
}

// examine returns a stream's best format, or why the stream will not do.
func (n *Negotiator) examine(s *stream, offered *terms) (format, error) {
	if err := n.sift(s, offered); err != nil {
		return format{}, err
	}
	if n.locate(s); !n.canReach(s.address) {
		return format{}, errors.New("no usable media address")
	}
	ours := n.formats()
	if offered != nil {
		ours = offered.formats
	}
	for _, want := range ours {
		if at := slices.IndexFunc(s.formats, func(f format) bool { return f.codec == want.codec }); at >= 0 {
			return s.formats[at], nil
		}
	}
	return format{}, errors.New("no G.711 codec")
}

func (n *Negotiator) agree(t terms, s *stream, f format) {
	session := media.Session{
		Remote: n.session.Remote, RemoteRTCP: n.session.RemoteRTCP, // on hold, music may still come from there
		Codec: f.codec, PayloadType: f.payloadType, PacketTime: n.packetTimeFor(s),
		Events: t.eventType != 0 && s.eventType != 0, SendEventType: s.eventType, ReceiveEventType: t.eventType,
		Send: t.direction.send && s.receives(), Receive: t.direction.receive && s.direction.send && s.port != 0,
	}
	if t.redundancy.levels > 0 && len(s.redundant) > 0 { // keys may come in it, even on terms that do not suit our sound
		theirs := s.redundancyFor(f)
		session.Redundancy, session.SendRedundantType, session.ReceiveRedundantType = theirs.levels, theirs.payloadType, t.redundancy.payloadType
	}
	t.keying, session.Keys = n.settle(t.keying, s)
	if s.remote().IsValid() {
		session.Remote, session.RemoteRTCP = s.remote(), netip.AddrPort{}
		if s.rtcp != 0 {
			session.RemoteRTCP = netip.AddrPortFrom(s.address, s.rtcp)
		}
	}
	n.agreed, n.session = t, session
}
