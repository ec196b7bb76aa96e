package tr104

import (
	"fmt"
	"strconv"
)

const (
	expiresKey = "sip.expires"
	t1Key      = "sip.t1"
)

// sipTimers has those of RFC 3261 table 4, as they are over UDP, because a
// template usually lists them all.
func sipTimers() []parameter {
	const t2, t4, timerD uint32 = 4000, 5000, 32000
	return []parameter{
		setting("RegisterExpires", expiresKey, seconds(1, mostUnsigned)),
		setting("RegistrationPeriod", expiresKey, seconds(1, mostUnsigned)).writes(writeRegistrationPeriod).
			noted("It gives way to a `RegisterExpires` in the same set"),
		setting("TimerT1", t1Key, milliseconds(1, mostUnsigned)),
		fixed("TimerT2", t2),
		fixed("TimerT4", t4),
		timesT1("TimerA", 1),
		timesT1("TimerB", 64),
		fixed("TimerD", timerD),
		timesT1("TimerE", 1),
		timesT1("TimerF", 64),
		timesT1("TimerG", 1),
		timesT1("TimerH", 64),
		fixed("TimerI", t4),
		timesT1("TimerJ", 64),
		fixed("TimerK", t4),
	}
}

// writeRegistrationPeriod need not agree with RegisterExpires. A template makes
// it a little shorter, and the adapter refreshes early by its own rule.
func writeRegistrationPeriod(c *change, _ row, value string) error {
	c.unlessSet(expiresKey, value+"s")
	return nil
}

// timesT1 may be set only to what follows from T1, as the same set leaves that.
func timesT1(name string, times int64) parameter {
	unit := milliseconds(1, mostUnsigned)
	from := func(t1 string) string { return strconv.FormatInt(times*int64(number(unit.fromKey(t1))), 10) }
	return parameter{
		name: name, syntax: unit, note: fmt.Sprintf("Only %d times `TimerT1`", times),
		read: func(r row) string { return from(r.text(t1Key)) },
		write: func(c *change, r row, value string) error {
			c.finally(func() error {
				t1, given := c.Given(t1Key)
				if !given {
					t1 = r.text(t1Key)
				}
				if value != from(t1) {
					return fmt.Errorf("it follows TimerT1, and can only be %s", from(t1))
				}
				return nil
			})
			return nil
		},
	}
}
