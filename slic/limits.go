package slic

// Limits are the parts of [Drive] that a port cannot carry out. A [Line] works
// round them as far as it can, and the adapter's status names them.
type Limits uint8

// They are combined with |.
const (
	// NoPolarity: reversed feed comes out as normal.
	NoPolarity Limits = 1 << iota
	// NoOnHookSound: the port cannot be told to pass sound on-hook. Such ports
	// often do so by themselves between rings.
	NoOnHookSound
	// NoReversedSound: on-hook, sound passes only with normal feed.
	NoReversedSound
	// NoBreak: the feed cannot be removed.
	NoBreak
)

// A Limiter is a [Port] that has [Limits]. They do not change while it is open.
type Limiter interface {
	Limits() Limits
}

// LimitsOf returns a port's limits. One that is not a [Limiter] has none.
func LimitsOf(p Port) Limits {
	if limiter, ok := p.(Limiter); ok {
		return limiter.Limits()
	}
	return 0
}

// Lacks names, for people, each thing that the port is without.
func (l Limits) Lacks() (names []string) {
	for bit, name := range [...]string{"polarity reversal", "on-hook sound on request", "on-hook sound when reversed", "the end-of-call break"} {
		if l&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return names
}
