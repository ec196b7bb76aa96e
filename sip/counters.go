package sip

// Counters are totals since [Start].
type Counters struct {
	Received, Sent uint64 // messages
	Foreign        uint64 // dropped unread: not from a proxy
	Malformed      uint64 // dropped or refused: oversized, or not SIP
	Shed           uint64 // dropped or refused: past a limit on rate or number

	Registrations        uint64 // successful, refreshes included
	RegistrationFailures uint64
	Failovers            uint64 // registrations with another proxy than the one tried before
	CallsIn, CallsOut    uint64

	Calls, Dialogs, Transactions int // not totals, but how many there are now
}

// Counters returns the totals so far.
func (a *Agent) Counters() Counters {
	t, r, calls := a.core.Transport.Counts(), a.network.Counts, a.board.Counts
	c := Counters{
		Received: t.Received, Sent: t.Sent, Foreign: t.Foreign + a.foreign, Malformed: t.Malformed + a.core.Malformed, Shed: t.Shed + a.shed,
		Registrations: r.Registrations, RegistrationFailures: r.RegistrationFailures, Failovers: r.Failovers,
		CallsIn: calls.CallsIn, CallsOut: calls.CallsOut,
		Dialogs: a.board.Dialogs(), Transactions: a.core.Transactions.Len(),
	}
	for _, l := range a.lines {
		c.Calls += l.calls.Calls()
	}
	return c
}
