package session

import (
	"slices"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
)

// takeAdvice reads any advice of charge in a message. Only a caller is charged
// (C.2.6), and only from the answer.
func (d *dialog) takeAdvice(m *message.Message) error {
	if !d.ours || !slices.Contains(d.rules.BesideSDP, content.AdviceType) {
		return nil
	}
	data := body.Optional(m, content.AdviceType)
	if data == nil {
		return nil
	}
	a, err := content.ParseAdvice(data)
	switch {
	case a == nil:
	case d.tariff != nil:
		d.tariff.Update(a)
	case d.state == early:
		d.tariff = a
	default:
		d.call.charge(a)
	}
	return err
}

// noteAdvice is takeAdvice for a message that is not to be refused over it.
func (d *dialog) noteAdvice(m *message.Message) {
	if err := d.takeAdvice(m); err != nil {
		d.line.user.Log().Warn("advice of charge ignored", "error", err)
	}
}

// beginCharging takes the answer. Advice that it repeats is charged once.
func (d *dialog) beginCharging(res *message.Message) {
	d.noteAdvice(res)
	if d.tariff != nil {
		d.call.charge(d.tariff)
		d.tariff = nil
	}
}

func (c *Call) charge(a *content.Advice) {
	c.tell(func(l Listener, c *Call) { l.Charged(c, a.Charge()) })
}
