package access

import "slices"

// A topic is an event package that a line may subscribe to.
type topic struct{ event, accept string }

var (
	profileTopic  = topic{"ua-profile", "application/simserv+xml, application/simservs+xml"} // the clause's spelling, and IANA's
	messagesTopic = topic{"message-summary", "application/simple-message-summary"}           // RFC 3842
)

// SubscribeToMessages says whether the line asks for message summaries, which
// some networks send only to those that do.
func (l *Line) SubscribeToMessages(wanted bool) {
	l.wantsMessages = wanted
	if l.registration.bound() {
		l.subscribe()
	}
}

// subscribe follows a successful REGISTER.
func (l *Line) subscribe() {
	l.want(profileTopic, l.network.Subscribes)
	l.want(messagesTopic, l.wantsMessages && l.registration.serves(l))
}

func (l *Line) want(t topic, wanted bool) {
	switch i := slices.IndexFunc(l.subscriptions, func(s *subscription) bool { return s.topic == t }); {
	case i < 0 && wanted && !l.closing:
		s := &subscription{line: l, core: l.network.core, topic: t, asked: subscriptionTime}
		l.subscriptions = append(l.subscriptions, s)
		s.begin()
	case i >= 0 && !wanted:
		l.subscriptions[i].cancel()
		l.subscriptions = slices.Delete(l.subscriptions, i, i+1)
	}
}

func (l *Line) unsubscribe() {
	l.want(profileTopic, false)
	l.want(messagesTopic, false)
}

// forgetSubscriptions does as the network does when the registration goes.
func (l *Line) forgetSubscriptions() {
	for _, s := range l.subscriptions {
		s.interrupt()
	}
	l.subscriptions = nil
}
