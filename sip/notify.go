package sip

import (
	"log/slog"
	"strings"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// An eventPackage is one that a line is implicitly subscribed to (ND1033 A.1.1).
type eventPackage struct {
	types []string
	parse func([]byte, *slog.Logger) (Event, error)
}

var eventPackages = map[string]eventPackage{
	"ua-profile":      {[]string{"application/simservs+xml", "application/simserv+xml", "application/xml", "text/xml"}, profileEvent},
	"message-summary": {[]string{"application/simple-message-summary"}, messagesEvent},
}

// Notified takes a NOTIFY. One that is refused changes nothing.
func (l listener) Notified(r ua.Received) {
	name, _ := message.CutParams(r.Get("Event"))
	p, ok := eventPackages[strings.ToLower(name)]
	display, err := l.agent.board.Rules.DisplayIn(r.Message)
	var data []byte
	switch {
	case err != nil:
		r.Malformed(err)
		return
	case display != nil: // it may come with any event, or alone (ND1021 E.2.14)
		data = body.Optional(r.Message, p.types...)
	case !ok:
		r.ReplyWith(489, "Allow-Events", allowedEvents)
		return
	default:
		part, ok := r.Content(p.types...)
		if !ok {
			return
		}
		data = part.Data
	}
	if !l.access.Notified(r) {
		return
	}
	if data != nil {
		event, err := p.parse(data, l.access.User().Log())
		if err != nil {
			r.Malformed(err)
			return
		}
		l.emit(event)
	}
	if display != nil {
		l.emit(Display{display})
	}
	r.Reply(200)
}

func profileEvent(data []byte, log *slog.Logger) (Event, error) {
	p, doubts, err := content.ParseProfile(data)
	if doubts != nil {
		log.Info("part of a ua-profile was not understood", "what", strings.Join(doubts, "; "))
	}
	return Profile{
		DialTone: Setting(p.DialTone), MCID: Setting(p.MCID), Hotline: Setting(p.Hotline), Hold: Setting(p.Hold),
		Toggle: Setting(p.Toggle), ThreeParty: Setting(p.ThreeParty), CallWaiting: Setting(p.CallWaiting),
	}, err
}

func messagesEvent(data []byte, _ *slog.Logger) (Event, error) {
	s, err := content.ParseSummary(data)
	return Messages(s), err
}
