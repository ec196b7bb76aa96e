package access

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// 1 TR 126 leaves these to us.
const (
	subscriptionTime = time.Hour
	// The pause before a new subscription doubles from one of the first two,
	// until one lasts long enough to be refreshed.
	pauseAfterLoss      = time.Second
	pauseAfterRefusal   = 30 * time.Second
	longestResubscribe  = 30 * time.Minute
	longestRetryAfter   = 24 * time.Hour
	shortestRefreshTime = 5 * time.Second // whatever a notifier grants
)

// A subscription keeps a line subscribed to a topic while it is registered
// (1 TR 126 5.3.1.2, RFC 6665).
type subscription struct {
	line     *Line
	core     *ua.Core
	topic    topic
	exchange *ua.Exchange
	next     *loop.Timer // the refresh, or the next attempt
	due      time.Time   // of the refresh; zero until the latest SUBSCRIBE is given a time
	asked    time.Duration
	pause    time.Duration
	dialog   *subscriptionDialog // nil between attempts
}

type subscriptionDialog struct {
	ua.Envelope
	established    bool // by a 2xx or a NOTIFY, whichever came first
	target         string
	routeSet       []string
	remoteTag      string
	remoteSequence uint32
}

func (s *subscription) begin() {
	l, r := s.line, s.line.registration
	identity := l.defaultIdentity()
	e := l.user.NewEnvelope(r.binding, r.routesBy(r.binding), strings.Trim(identity, "<>"), identity)
	e.From = identity + ";tag=" + s.core.Token()
	s.dialog = &subscriptionDialog{Envelope: e, target: e.URI}
	s.send()
}

func (s *subscription) request(expires time.Duration) ua.Request {
	event := s.topic.event
	if s.topic == profileTopic { // RFC 6080 6.2
		product, version, _ := strings.Cut(cmp.Or(s.core.UserAgent, "ngata"), "/")
		event += ";profile-type=user;vendor=" + message.Quote(product) + ";model=" + message.Quote(product) +
			";version=" + message.Quote(cmp.Or(version, "0"))
	}
	return ua.Request{Method: message.Subscribe}.With("Event", event).With("Expires", message.FormatSeconds(expires)).With("Accept", s.topic.accept)
}

func (s *subscription) send() {
	s.next.Stop()
	s.exchange.Drop()
	s.due = time.Time{}
	s.exchange = s.dialog.Ask(s.request(s.asked), func(res *message.Message) {
		s.exchange = nil
		s.answered(res)
	})
}

func (s *subscription) answered(res *message.Message) {
	switch least, _ := res.Seconds("Min-Expires"); {
	case res.Success():
		routeSet := res.List("Record-Route")
		slices.Reverse(routeSet)
		s.dialog.learn(res, res.Get("To"), routeSet)
		granted, ok := res.Seconds("Expires")
		if !ok {
			granted = s.asked
		}
		s.lasts(granted)
	case res.Status == 423 && least > s.asked && s.asked == subscriptionTime:
		s.asked = least
		s.send()
	case res.Status == 481:
		s.lost(pauseAfterLoss, "")
	default:
		s.line.user.Log().Warn("subscription to "+s.topic.event+" failed", "status", res.Status)
		s.lost(pauseAfterRefusal, res.Get("Retry-After"))
	}
}

// learn takes the far end's side of the dialog from a 2xx or a NOTIFY.
func (d *subscriptionDialog) learn(m *message.Message, remote string, routeSet []string) {
	if !d.established {
		_, params := message.CutParams(remote)
		d.established, d.To, d.remoteTag, d.routeSet = true, remote, params["tag"], routeSet
	}
	d.target = ua.TargetIn(m, d.target)
	d.Aim(d.target, d.routeSet)
}

// lasts plans the refresh, as that of a registration is planned (TS 24.229 5.1.1.3).
// Of the times in a 2xx and in NOTIFYs, which come in any order, the soonest
// counts: only a SUBSCRIBE can lengthen a subscription (RFC 6665 4.2.2).
func (s *subscription) lasts(life time.Duration) {
	if life == 0 {
		s.lost(pauseAfterRefusal, "")
		return
	}
	life = min(life, s.asked)
	wait := max(life-min(life/2, refreshMargin), shortestRefreshTime)
	if !s.due.IsZero() && time.Until(s.due) <= wait {
		return
	}
	s.next.Stop()
	s.due = time.Now().Add(wait)
	s.next = s.core.Loop.After(wait, func() {
		s.pause = 0
		s.send()
	})
}

// lost plans a new subscription. The profile stands meanwhile.
func (s *subscription) lost(least time.Duration, retryAfter string) {
	s.interrupt()
	s.pause = min(max(2*s.pause, least), longestResubscribe)
	asked, _ := message.ParseSeconds(retryAfter)
	wait := max(s.pause+s.core.UpTo(s.pause/4), min(asked, longestRetryAfter))
	s.next = s.core.Loop.After(wait, s.begin)
}

// Notified follows the state that a NOTIFY gives the subscription, if it
// belongs to one. It refuses one that is out of order, and then reports false.
func (l *Line) Notified(r ua.Received) bool {
	i := slices.IndexFunc(l.subscriptions, func(s *subscription) bool { return s.owns(r.Message) })
	if i < 0 {
		return true
	}
	s := l.subscriptions[i]
	d := s.dialog
	if r.Sequence < d.remoteSequence {
		r.Reply(500)
		return false
	}
	d.remoteSequence = r.Sequence
	d.learn(r.Message, r.Get("From"), r.List("Record-Route"))

	state, params := message.CutParams(strings.ToLower(r.Get("Subscription-State")))
	switch life, ok := message.ParseSeconds(params["expires"]); {
	case state == "terminated":
		s.lost(cmp.Or(pausesByReason[params["reason"]], pauseAfterLoss), params["retry-after"])
	case ok:
		s.lasts(life)
	}
	return true
}

// owns matches a NOTIFY by its dialog and its event (RFC 6665 4.4.1).
func (s *subscription) owns(notify *message.Message) bool {
	d := s.dialog
	event, _ := message.CutParams(notify.Get("Event"))
	return d != nil && strings.EqualFold(event, s.topic.event) && notify.CallID == d.CallID &&
		(!d.established || notify.From.Tag() == d.remoteTag)
}

// pausesByReason has the reasons that do not invite a new subscription at once
// (RFC 6665 4.1.3). A line outlives any refusal, so none is for good.
var pausesByReason = map[string]time.Duration{
	"probation": pauseAfterRefusal, "giveup": pauseAfterRefusal,
	"rejected": longestResubscribe, "noresource": longestResubscribe, "invariant": longestResubscribe,
}

func (s *subscription) interrupt() {
	s.next.Stop()
	s.exchange.Drop()
	s.exchange, s.dialog = nil, nil
}

// cancel unsubscribes (RFC 6665 4.1.2.3).
func (s *subscription) cancel() {
	if s.dialog != nil && s.dialog.established {
		s.dialog.Send(s.request(0), func(*message.Message) {})
	}
	s.interrupt()
}
