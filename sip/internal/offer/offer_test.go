package offer

import (
	"fmt"
	"net/netip"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/sip/media"
)

const plain = "v=0\r\no=- 1 1 IN IP4 192.0.2.50\r\ns=-\r\nc=IN IP4 192.0.2.50\r\nt=0 0\r\n" +
	"m=audio 4000 RTP/AVP 18 0 8 97\r\na=rtpmap:97 telephone-event/8000\r\na=ptime:30\r\n"

var plainSession = media.Session{
	Remote: netip.MustParseAddrPort("192.0.2.50:4000"), Codec: media.PCMA, PayloadType: 8, PacketTime: 30 * time.Millisecond,
	Events: true, SendEventType: 97, ReceiveEventType: 97, Send: true, Receive: true,
}

var local = netip.MustParseAddrPort("192.0.2.100:16384")

func negotiator() Negotiator { return Begin(Options{Local: local, RelayDTMF: true}, 1) }

func variant(replacements ...string) []byte {
	return []byte(strings.NewReplacer(replacements...).Replace(plain))
}

func TestSpellingsOfOneOffer(t *testing.T) {
	for name, replacements := range map[string][]string{
		"plain":             {},
		"bare line feeds":   {"\r\n", "\n"},
		"no last newline":   {"30\r\n", "30"},
		"no s= or t=":       {"s=-\r\n", "", "t=0 0\r\n", ""},
		"out of order":      {"c=IN IP4 192.0.2.50\r\nt=0 0", "t=0 0\r\nc=IN IP4 192.0.2.50"},
		"odd origin":        {"o=- 1 1", "o=A Name x 99999999999999999999999"},
		"unknown lines":     {"t=0 0", "b=X:0.5\r\ny=1\r\n\r\nt=0 0"},
		"stray spaces":      {" ", "  ", "\r\n", " \r\n", ":", ": "},
		"capitals":          {"telephone-event", "TELEPHONE-EVENT"},
		"fractional ptime":  {":30", ":30.0"},
		"address in media":  {"c=IN IP4 192.0.2.50", "c=IN IP4 192.0.2.1", "a=ptime", "c=IN IP4 192.0.2.50/127\r\na=ptime"},
		"media over global": {"t=0 0", "t=0 0\r\na=inactive", "a=ptime", "a=sendrecv\r\na=ptime"},
		"other streams":     {"m=audio", "m=image 5000 udptl t38\r\na=inactive\r\nm=audio 5002 RTP/SAVP 8\r\nm=audio"},
	} {
		n := negotiator()
		if _, err := n.Answer(variant(replacements...)); err != nil || n.Session() != plainSession {
			t.Errorf("%s: got %+v, %v", name, n.Session(), err)
		}
		if same := SameMedia(variant(), variant(replacements...)); same != (name != "other streams") {
			t.Errorf("%s: the same media: %t", name, same)
		}
	}
}

func TestUnusableOffersChangeNothing(t *testing.T) {
	for _, replacements := range [][]string{
		{" 0 8 ", " "},
		{" 0 8 ", " 8 ", "a=ptime", "a=rtpmap:8 G729/8000\r\na=ptime"},
		{"RTP/AVP", "RTP/SAVP"},
		{"m=audio 4000", "m=image 5000 udptl t38\r\nm=audio 0"},
		{"4000", "70000"},
		{"c=IN IP4 192.0.2.50", "c=IN IP4"},
		{"192.0.2.50", "127.0.0.1"},
		{"192.0.2.50", "224.0.0.1"},
		{"192.0.2.50", "255.255.255.255"},
		{"IP4 192.0.2.50", "IP6 2001:db8::1"},
		{"m=audio", strings.Repeat("m=video 0 RTP/AVP 31\r\n", 16) + "m=audio"},
	} {
		n := negotiator()
		_, _ = n.Answer(variant())
		if answer, err := n.Answer(variant(replacements...)); err == nil || n.Session() != plainSession {
			t.Errorf("%q was answered with\n%s", replacements, answer)
		}
	}
}

func TestDescriptionsWithOtherMedia(t *testing.T) {
	for _, replacements := range [][]string{
		{"4000", "4002"}, {"c=IN IP4 192.0.2.50", "c=IN IP4 media.test"}, {"0 8", "8 0"}, {":30", ":20"},
		{"a=ptime", "a=sendonly\r\na=ptime"}, {"a=ptime", theirKey + "a=ptime"}, {"m=audio", "m="},
	} {
		if SameMedia(variant(), variant(replacements...)) {
			t.Errorf("%q made no difference", replacements)
		}
	}
}

func TestPacketTimes(t *testing.T) {
	for _, c := range []struct {
		options         Options
		offered, agreed int64 // ms
	}{
		{Options{}, 10, 30},
		{Options{PacketTime: 20 * time.Millisecond}, 20, 30},
		{Options{FixedPacketTime: true}, 10, 10},
	} {
		c.options.Local = local
		caller, called := Begin(c.options, 1), Begin(c.options, 1)
		offer := string(caller.Offer(false))
		_ = caller.Accept(variant())
		answer, _ := called.Answer(variant())
		if !strings.Contains(offer, fmt.Sprintf("ptime:%d", c.offered)) || !strings.Contains(string(answer), fmt.Sprintf("ptime:%d", c.agreed)) ||
			caller.Session().PacketTime.Milliseconds() != c.agreed || called.Session().PacketTime.Milliseconds() != c.agreed {
			t.Errorf("%+v: offered\n%s\nanswered\n%s\nand sent %v and %v", c.options, offer, answer, caller.Session(), called.Session())
		}
	}
}

func TestAPublicAddressIsNamedInPlaceOfOurs(t *testing.T) {
	for public, port := range map[string]string{"198.51.100.7:0": "16384", "198.51.100.7:9000": "9000"} {
		n := Begin(Options{Local: local, Public: netip.MustParseAddrPort(public)}, 1)
		if offer := string(n.Offer(false)); strings.Contains(offer, "192.0.2.100") || !strings.Contains(offer, "198.51.100.7\r\nt=0 0\r\nm=audio "+port) {
			t.Errorf("at %s, offered\n%s", public, offer)
		}
	}
}

func TestHostNames(t *testing.T) {
	named, n := variant("c=IN IP4 192.0.2.50", "c=IN IP4 Media.Test"), negotiator()
	if got := Names(named); !slices.Equal(got, []string{"media.test"}) || Names(variant()) != nil || Names(variant(".50", ".500")) != nil {
		t.Errorf("names: %q", got)
	}
	for _, c := range []struct{ addresses, want string }{
		{"", ""},
		{"127.0.0.1 0.0.0.0", ""},
		{"2001:db8::1 192.0.2.51 192.0.2.52", "192.0.2.51"},
		{"192.0.2.52 192.0.2.51", "192.0.2.51"},
		{"192.0.2.52", "192.0.2.52"},
	} {
		n.Addresses = func(string) (found []netip.Addr) {
			for a := range strings.FieldsSeq(c.addresses) {
				found = append(found, netip.MustParseAddr(a))
			}
			return found
		}
		_, err := n.Answer(named)
		if want, none := netip.ParseAddr(c.want); n.Session().Remote.Addr() != want || (err == nil) != (none == nil) {
			t.Errorf("among %q, sent to %v: %v", c.addresses, n.Session().Remote, err)
		}
	}
}

func TestALongOfferCostsInProportion(t *testing.T) {
	offer, n := []byte(plain+strings.Repeat("a=rtcp:5\n", 1800)), negotiator()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := n.Answer(offer)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err != nil || used > 1<<20 {
		t.Errorf("an offer of %d bytes took %d kB: %v", len(offer), used>>10, err)
	}
}

func TestVersionRisesOnlyWithChange(t *testing.T) {
	n := negotiator()
	first, _ := n.Answer(variant("m=audio", "m=video 5000 RTP/AVP 31 32\r\nm=audio"))
	if again := n.Repeat(); string(again) != string(first) {
		t.Errorf("repeated\n%s\nas\n%s", first, again)
	}
	hold := string(n.Offer(true))
	if !strings.Contains(hold, "o=- 1 2 ") || !strings.Contains(hold, "m=video 0 RTP/AVP 31\r\nm=audio 16384 RTP/AVP 8 0 97\r\n") {
		t.Errorf("offered\n%s", hold)
	}
	// That offer was refused, so the session is as it was, but its version is spent.
	if again := string(n.Repeat()); again != strings.Replace(string(first), "o=- 1 1 ", "o=- 1 3 ", 1) {
		t.Errorf("then offered\n%s", again)
	}
}

func TestBothEndsHold(t *testing.T) {
	n := negotiator()
	_, _ = n.Answer(variant("a=ptime", "a=sendonly\r\na=ptime"))
	if offer := string(n.Offer(true)); !strings.Contains(offer, "a=inactive") {
		t.Errorf("holding a call that is held:\n%s", offer)
	}
	_ = n.Accept(variant("a=ptime", "a=inactive\r\na=ptime"))
	if answer, _ := n.Answer(variant()); !strings.Contains(string(answer), "a=sendonly") || n.Session().Receive {
		t.Errorf("their resuming undid our hold:\n%s", answer)
	}
}

// ourLines is all that an answer may hold, whatever the offer tries to add.
var ourLines = regexp.MustCompile(`^((v=0|s=-|t=0 0|[ocm]=[\w .:/*-]+|a=(rtpmap|fmtp|ptime):[\w /-]+|a=crypto:\d+ \w+ inline:[\w+/]{40}|a=(sendrecv|sendonly|recvonly|inactive))\r\n)+$`)

func FuzzAnswer(f *testing.F) {
	f.Add(variant("m=audio", "m=image 0 udptl t38\ra=added\r\nm=audio"))
	f.Add(variant())
	f.Add(variant("m=audio", "m=image 0 udptl t38\r\nm=audio", "a=ptime", "a=rtcp:5 IN IP4 1.2.3.4\r\na=recvonly\r\na=ptime"))
	f.Add(secured())
	f.Fuzz(func(t *testing.T, offer []byte) {
		n := negotiator()
		n.Encryption = Optional
		answer, err := n.Answer(offer)
		if err != nil {
			return
		}
		offered, _ := parse(offer)
		if answered, err := parse(answer); err != nil || len(answered) != len(offered) || !ourLines.Match(answer) {
			t.Errorf("%d streams were answered (%v) with\n%s", len(offered), err, answer)
		}
	})
}
