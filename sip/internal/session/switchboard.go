// Package session is the calls of a line: dialogs, INVITE in both roles, early
// media, session timers, overlap dialling and emergency calls. It knows how a
// line is attached to the network only through [Access].
package session

import (
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/ua"
	"github.com/nga-t/ngata/sip/media"
)

// Settings are what all lines have in common. A call keeps those that it began with.
type Settings struct {
	Rules      *Rules
	Ports      *media.Pool
	SparePorts *media.Pool   // for an emergency call, when those are all in use
	Media      offer.Options // but for the addresses
}

// Counts are totals.
type Counts struct{ CallsIn, CallsOut uint64 }

// A Switchboard holds the dialogs of all lines.
type Switchboard struct {
	Settings
	Counts Counts

	core    *ua.Core
	dialogs map[dialogID]*dialog
	callIDs map[string]int // how many dialogs have each
	names   names
}

// New returns a switchboard that has no lines, and is yet to be configured.
func New(core *ua.Core) *Switchboard {
	return &Switchboard{
		core: core, dialogs: map[dialogID]*dialog{}, callIDs: map[string]int{},
		names: names{core: core, known: map[string]*name{}, held: map[string][]func(){}},
	}
}

type dialogID struct{ callID, localTag, remoteTag string }

func (b *Switchboard) dialogOf(request *message.Message) *dialog {
	return b.dialogs[dialogID{request.CallID, request.To.Tag(), request.From.Tag()}]
}

// Owns reports whether a request is within one of the dialogs.
func (b *Switchboard) Owns(request *message.Message) bool { return b.dialogOf(request) != nil }

// Receive takes a request that the switchboard owns, other than ACK.
func (b *Switchboard) Receive(r ua.Received) { b.dialogOf(r.Message).receive(r) }

// Acknowledge takes the ACK for a 2xx.
func (b *Switchboard) Acknowledge(ack *message.Message) {
	if d := b.dialogOf(ack); d != nil {
		d.acknowledged(ack)
	}
}

// Routes reports whether an address is that of the first hop of any dialog's route.
func (b *Switchboard) Routes(from netip.Addr) bool {
	for _, d := range b.dialogs {
		if slices.Contains(d.firstHop, from) {
			return true
		}
	}
	return false
}

// FromFirstHop reports whether a request has come from that of its own dialog.
func (b *Switchboard) FromFirstHop(request *message.Message) bool {
	d := b.dialogOf(request)
	return d != nil && slices.Contains(d.firstHop, request.Source.Addr())
}

// Knows reports whether a dialog has this Call-ID.
func (b *Switchboard) Knows(callID []byte) bool { return b.callIDs[string(callID)] > 0 }

// Hops returns where each dialog's requests are sent.
func (b *Switchboard) Hops() []message.Hop {
	var hops []message.Hop
	for _, d := range b.dialogs {
		hops = append(hops, d.Path.Hop())
	}
	return hops
}

// Dialogs returns how many there are.
func (b *Switchboard) Dialogs() int { return len(b.dialogs) }

// Close ends every dialog without a word.
func (b *Switchboard) Close() {
	for _, d := range b.dialogs {
		d.forget()
	}
}

func (b *Switchboard) remember(d *dialog) {
	if old := b.dialogs[d.id]; old != nil {
		old.forget()
	}
	b.dialogs[d.id] = d
	b.callIDs[d.id.callID]++
}

func (b *Switchboard) remove(d *dialog) {
	delete(b.dialogs, d.id)
	if b.callIDs[d.id.callID]--; b.callIDs[d.id.callID] == 0 {
		delete(b.callIDs, d.id.callID)
	}
}
