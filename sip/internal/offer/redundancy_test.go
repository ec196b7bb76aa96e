package offer

import (
	"strings"
	"testing"
)

func withRedundancy(attributes string) []byte {
	return variant(" 97\r", " 97 99 100\r", "a=ptime", "a=rtpmap:99 RED/8000/1\r\n"+attributes+"a=ptime")
}

func TestRedundancyIsAnsweredOnTheFarEndsTerms(t *testing.T) {
	for attributes, want := range map[string]string{
		"":                        "99 8/8/8",
		"a=fmtp:99 8/8/8\r\n":     "99 8/8/8",
		"a=fmtp:99 8/8/8/8/8\r\n": "99 8/8/8",
		"a=fmtp:99 0 / 0\r\n":     "99 8/8",
		"a=fmtp:99 8\r\n":         "",
		"a=fmtp:99 97/97\r\n":     "",
		"a=fmtp:99 18/18/18\r\n":  "",
		"a=fmtp:99 0/0\r\na=rtpmap:100 red/8000\r\na=fmtp:100 8/8\r\n": "100 8/8",
	} {
		n := Begin(Options{Local: local, Redundancy: true}, 1)
		answer, err := n.Answer(withRedundancy(attributes))
		_, got, _ := strings.Cut(string(answer), "red/8000\r\na=fmtp:")
		got, _, _ = strings.Cut(got, "\r")
		if s := n.Session(); err != nil || got != want || int(s.Redundancy) != strings.Count(want, "/") || s.SendRedundantType != s.ReceiveRedundantType {
			t.Errorf("%q: %v, %+v\n%s", attributes, err, s, answer)
		}
	}
	n := negotiator()
	if answer, _ := n.Answer(withRedundancy("")); n.Session() != plainSession || strings.Contains(string(answer), "red/") {
		t.Errorf("unasked, it answered\n%s", answer)
	}
}

func TestRedundancyIsOfferedAndUsedOnlyIfAnswered(t *testing.T) {
	n := Begin(Options{Local: local, RelayDTMF: true, Redundancy: true}, 1)
	if offer := string(n.Offer(false)); !strings.Contains(offer, "RTP/AVP 8 0 96 101\r") || !strings.Contains(offer, "a=rtpmap:96 red/8000\r\na=fmtp:96 8/8/8\r\n") {
		t.Errorf("offered\n%s", offer)
	}
	if _ = n.Accept(variant()); n.Session().Redundancy != 0 {
		t.Errorf("refused, and yet %+v", n.Session())
	}
	n.Offer(false)
	if _ = n.Accept(withRedundancy("")); n.Session().Redundancy != 2 || n.Session().SendRedundantType != 99 || n.Session().ReceiveRedundantType != 96 {
		t.Errorf("accepted, and yet %+v", n.Session())
	}
	n.Offer(false)
	if _ = n.Accept(withRedundancy("a=fmtp:99 97/97\r\n")); n.Session().Redundancy != 0 || n.Session().ReceiveRedundantType == 0 {
		t.Errorf("accepted only for events, and yet %+v", n.Session())
	}
}

func TestRedundancyTakesNoPayloadTypeThatIsInUse(t *testing.T) {
	for want, offer := range map[string][]byte{"8 0 97 96": variant("97", "96"), "8 0 99 97": withRedundancy("")} {
		n := Begin(Options{Local: local, RelayDTMF: true, Redundancy: true}, 1)
		_, _ = n.Answer(offer)
		if ours := string(n.Offer(true)); !strings.Contains(ours, want+"\r") {
			t.Errorf("want %s in\n%s", want, ours)
		}
	}
}
