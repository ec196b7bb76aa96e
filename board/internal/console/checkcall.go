package console

import (
	"fmt"
	"slices"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/sip"
)

// Where a warning about a call begins.
const (
	lossShare     = 0.01                   // of its packets
	slowRoundTrip = 300 * time.Millisecond // BS 8521's limit for telecare
	shortestCall  = 2 * time.Second        // that says anything about the path
	longCall      = 15 * time.Second       // in which a caller speaks, and RTCP comes twice (RFC 3550 6.2)
	oldCall       = 10 * time.Minute       // of which the age is given
	faint, harsh  = -36, -3                // dBm0; speech is usually at about -20
)

// lastCall is the latest that lasted long enough to judge.
func (e evidence) lastCall() (adapter.Call, bool) {
	if i := slices.IndexFunc(e.Calls, func(c adapter.Call) bool { return c.Duration >= shortestCall }); i >= 0 {
		return e.Calls[i], true
	}
	return adapter.Call{}, false
}

func checkLastCall(e evidence) finding {
	dialled := slices.IndexFunc(e.Calls, func(c adapter.Call) bool { return !c.Incoming && (c.Answered || c.ByNetwork) })
	if dialled >= 0 {
		if f, failed := judgeFailure(e, e.Calls[dialled]); failed {
			return f
		}
	}
	c, ok := e.lastCall()
	if !ok {
		return found(unknown, "None to judge by.")
	}
	f := judgePath(e, c)
	if f.Verdict == fine {
		f = judgeSpeech(e, c)
	}
	if speech := speechOf(c); speech != "" && c.Media.Received > 0 {
		f.Text += " Speech: " + speech + "."
	}
	if ended := c.Began.Add(c.Duration); c.Ended && time.Since(ended) > oldCall {
		f.Text += " That was " + ago(ended) + "."
	}
	return f
}

// judgeFailure passes over what is the called party's doing, such as being busy.
func judgeFailure(e evidence, c adapter.Call) (f finding, failed bool) {
	call := fmt.Sprintf("The call to %s, %s,", c.Party, ago(c.Began))
	refused := found(warning, "%s was refused (%d)%s.", call, c.Status, saying(c.Explanation))
	switch {
	case c.Answered || !c.Ended:
		return f, false
	case c.Cause == sip.NoResponse, c.Cause == sip.Unreachable:
		return found(warning, "%s had no response.", call).
			so(`Try "call %d %s". If that fails too, turn off any SIP ALG in the router, or try another sip.transport.`, e.Number, c.Party), true
	case c.Cause == sip.NoMedia, c.Status == 488, c.Status == 606:
		return found(warning, "%s failed, as no sound could be agreed%s.", call, saying(c.Explanation)).
			so("Check media.encryption and media.ports, and that the provider takes G.711."), true
	case c.Status == 401, c.Status == 407:
		return refused.so(`Check line.%d.auth_user, and type "config set line.%[1]d.password".`, e.Number), true
	case c.Status == 402, c.Status == 403:
		return refused.so(`Ask the provider whether the account has credit, and may call that number. "call %d NUMBER" tries another.`, e.Number), true
	case c.Status/100 == 5, slices.Contains([]int{400, 405, 415, 416, 420, 421, 494}, c.Status):
		return refused.so(`Try "call %d" with another number. If that fails too, check profile and send the provider a "report".`, e.Number), true
	}
	return f, false
}

func judgePath(e evidence, c adapter.Call) finding {
	const priority = "Check the broadband for errors, and that voice has priority (media.dscp)."
	switch m := c.Media; {
	case m.Received == 0 && m.Foreign > 0:
		return found(warning, "Its sound came from another address than the provider named, and was dropped.").
			so(`Turn off any SIP ALG in the router. Otherwise send the provider a "capture".`)
	case m.Received == 0 && m.Invalid > 0:
		return found(warning, "Its sound was not in the form that had been agreed, and was dropped.").
			so(`Check media.encryption. Otherwise send the provider a "capture".`)
	case m.Received == 0:
		return found(warning, "No sound came from the far end.").so("%s", e.mendOneWay())
	case m.Unheard >= longCall:
		return found(warning, "The far end's sound stopped coming after %v.", inSeconds(max(0, c.Duration-m.Unheard))).so("%s", e.mendOneWay())
	case c.Ended && c.ByNetwork && c.Cause != sip.Cleared:
		return found(warning, "It was cut off after %v (%v), though nobody hung up.", inSeconds(c.Duration), c.Cause).
			so(`Turn off any SIP ALG in the router, and behind a NAT check sip.public_address. If it happens again, send the provider a "capture".`)
	case m.Loss > lossShare && ranLate(c):
		return found(unknown, "It lost %.1f%% of its packets (MOS %.1f), but our own lateness may be the cause.", 100*m.Loss, m.MOS)
	case m.Loss > lossShare:
		return found(warning, "It lost %.1f%% of its packets (MOS %.1f), which breaks up speech and alarms.", 100*m.Loss, m.MOS).so(priority)
	case float64(m.Far.Lost) > lossShare*float64(m.Sent):
		return found(warning, "The far end lost %d of our %d packets, which breaks up speech and alarms.", m.Far.Lost, m.Sent).so(priority)
	case m.RoundTrip > slowRoundTrip:
		return found(warning, "Its round trip was %d ms, too slow for telecare alarms.", m.RoundTrip.Milliseconds()).
			so("Check that voice has priority (media.dscp), or tell the provider.")
	}
	return finding{Verdict: fine}
}

func (e evidence) mendOneWay() string {
	s, ports := e.box.Config.SIP, e.box.Config.Media.Ports
	advice := fmt.Sprintf("Check that no firewall or NAT stops UDP on ports %d-%d (media.ports).", ports.First, ports.Last)
	if e.Public.IsValid() && !s.PublicAddress.Auto && s.PublicAddress.Address != e.Public.Addr() {
		return `The box is behind a NAT, so type "config set sip.public_address auto". ` + advice
	}
	return advice
}

func judgeSpeech(e evidence, c adapter.Call) finding {
	m, line := c.Media, fmt.Sprint("line.", e.Number)
	spoke := !c.Test && !c.Said.Silent()
	switch {
	case c.Heard.Listened < shortestCall/2:
		return found(unknown, "MOS %.1f, but the telephone was hardly joined to it.", m.MOS)
	case c.Heard.Silent():
		return found(warning, "The far end sent only silence.").
			so(`If somebody spoke there, try "call %d" with another number. If that is silent too, send the provider a "capture".`, e.Number)
	case !c.Test && !spoke && c.Said.Listened >= longCall:
		return found(warning, "Only silence came from the telephone.").
			so(`If somebody spoke into it, try another, and check %s.gain_from_line.`, line)
	case c.Heard.DBm0 < faint, c.Heard.DBm0 > harsh:
		return found(warning, "The far end was too %s.", loudness(c.Heard.DBm0)).
			so("If every call is so, tell the provider, or make up for it with %s.gain_to_line.", line)
	case spoke && (c.Said.DBm0 < faint || c.Said.DBm0 > harsh):
		return found(warning, "The telephone was too %s.", loudness(c.Said.DBm0)).so("Try another, or correct it with %s.gain_from_line.", line)
	case m.Far.Reports == 0 && c.Duration >= longCall:
		return found(warning, "MOS %.1f, but nothing shows that the far end heard us: it sent no report (RTCP).", m.MOS).
			so("If it did hear, this provider sends none and all is well. Otherwise: %s", e.mendOneWay())
	case m.Far.Reports == 0:
		return found(unknown, "MOS %.1f, but it is too short to show that the far end heard us.", m.MOS)
	}
	return found(fine, "MOS %.1f. The far end reports that our packets arrive.", m.MOS)
}

func loudness(level float64) string {
	if level > harsh {
		return "loud"
	}
	return "faint"
}
