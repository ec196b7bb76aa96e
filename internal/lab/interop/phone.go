//go:build interop || bench

package interop

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/slic"
)

// A Phone is the bench's telephone on a simulated line, with waits added.
type Phone struct {
	*telephone.Telephone
	Subscriber
	rig *Rig
}

// Phone plugs a telephone into a line's socket, and waits for its feed.
func (r *Rig) Phone(s Subscriber, socket string) *Phone {
	r.Helper()
	p := &Phone{telephone.New(s.Voice, nil), s, r}
	r.Until(func() error {
		_, err := p.PlugIn(socket)
		return err
	})
	p.notices("has no feed", func(s telephone.State) bool { return s.Feed != slic.FeedNone })
	return p
}

func (p *Phone) notices(otherwise string, wanted func(telephone.State) bool) {
	p.rig.Helper()
	p.rig.Until(func() error {
		if !wanted(p.State()) {
			return errors.New("the telephone " + otherwise)
		}
		return nil
	})
}

// Rings waits for the bell.
func (p *Phone) Rings() {
	p.rig.Helper()
	p.notices("has not rung", func(s telephone.State) bool { return s.Bell })
}

// Hears waits for a sound, by one of ear's names.
func (p *Phone) Hears(name string) {
	p.rig.Helper()
	since := time.Now()
	p.rig.Until(func() error {
		var names []string
		for _, sound := range p.Since(since) {
			names = append(names, sound.Name)
		}
		if !slices.Contains(names, name) {
			return fmt.Errorf("the telephone should hear %s, but has heard %q", name, names)
		}
		return nil
	})
}

// ListensTo waits until the line carries these people's voices and no other.
func (p *Phone) ListensTo(people ...Subscriber) {
	p.rig.Helper()
	p.rig.hearVoices(p.Subscriber, p.Since, people)
}

// Press keys in DTMF digits.
func (p *Phone) Press(keys string) { p.rig.Check(p.Dial(keys, telephone.KeyTime, telephone.KeyTime)) }

// Call lifts the handset, waits for dial tone and dials.
func (p *Phone) Call(number string) {
	p.rig.Helper()
	p.Lift()
	p.Hears(ear.DialTone)
	p.Press(number)
}

// Connect calls a softphone and has it answer.
func (p *Phone) Connect(far *Softphone) {
	p.rig.Helper()
	p.Call(far.Number)
	far.Rings()
	far.Answer()
}

// TalksWith waits until each end hears the other, and only the other.
func (p *Phone) TalksWith(far *Softphone) {
	p.rig.Helper()
	p.ListensTo(far.Subscriber)
	far.ListensTo(p.Subscriber)
}

// Replace hangs up, and waits until the line has been on-hook for long enough
// to count.
func (p *Phone) Replace() {
	p.HangUp()
	p.notices("is still hanging up", func(telephone.State) bool { return p.Busy() == 0 })
	time.Sleep(time.Second) // what the cord has sent ahead, and some more
}
