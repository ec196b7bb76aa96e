package sip

import (
	"time"

	"github.com/nga-t/ngata/sip/internal/access"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/session"
)

// A dialect is all that sets one standard's signalling apart from another's.
// Nothing else asks which is in force.
type dialect struct {
	supported   string // the extensions that we know
	country     string // the code of national numbers
	unannounced bool   // the first REGISTER has no empty Authorization, which is IMS's alone
	access      access.Rules
	calls       session.Rules
	media       offer.Options
}

// tableF1 has the timers of TS 183 043 annex F.
var tableF1 = session.OverlapRules{Incomplete: []int{404, 484}, InterDigit: 10 * time.Second, Ta2: 15 * time.Second, Ta3: 15 * time.Second}

var dialects = [...]dialect{
	ND1033: {
		supported: "100rel, timer", // 9.1.1, A.1.2
		country:   "44",
		access: access.Rules{
			Preload:          access.ProxyAlone, // 8.2
			ForbiddenUnbinds: true,              // 4.4.1
		},
		calls: session.Rules{
			URI:       session.TelephoneURI, // 4.1.1
			Overlap:   tableF1,              // A.1.4.3
			Redirects: limit.Redirects,      // A.2.5.1

			Caller:        content.CallerInFrom,          // A.2.2
			Ringing:       session.Alerting{Status: 180}, // A.1.2.1
			Queued:        session.Alerting{Status: 180}, // A.2.1.2.1
			UnusableOffer: 488,
		},
	},
	TR126: {
		supported: "100rel, timer, 199", // 4.1
		country:   "49",
		access: access.Rules{
			Preload:    access.ProxyThenServiceRoute, // 5.3.1.1, by TS 24.229
			Subscribes: true,                         // 5.3.1.2
		},
		calls: session.Rules{
			BesideSDP: []string{content.AdviceType}, // C.2.5.1
			InfoTypes: []string{content.AdviceType},

			URI:           session.ServiceCodeURI,    // C.1.2.1.2
			InviteHeaders: session.PreferredIdentity, // 5.3.1.5.2
			Overlap:       tableF1,
			Redirects:     limit.Redirects,

			Caller:        content.ForwardedCaller, // annex D
			Ringing:       session.Alerting{Status: 180},
			Queued:        session.Alerting{Status: 180, AlertInfo: "<urn:service:call-waiting>"}, // C.9.1.3
			UnusableOffer: 488,
		},
	},
	ND1021: {
		supported: "100rel, timer",
		country:   "44",
		access: access.Rules{
			OwnPath:       true,                     // ND1620 4.4.2.1 b
			ShortestGrant: 1800 * time.Second,       // 5.3.2.3
			Preload:       access.ServiceRouteAlone, // E.2.1 flow 7
			Heartbeat:     10 * time.Second,         // ND1620 10.4
		},
		calls: session.Rules{
			BesideSDP: []string{content.DisplayType}, // F.1

			URI:           session.EventURI,         // ND1620 4.5.2.3.5
			InviteHeaders: session.AssertedIdentity, // 5.3.2.4
			Redirects:     0,                        // ND1620 4.4.2.3 o
			BothWaysEarly: true,                     // E.2.1 flow 20

			Overlap: session.OverlapRules{Incomplete: []int{484}, Ta3: 10 * time.Second, HeedsMinimum: true}, // E.1.1, E.2.1

			Caller:         content.AssertedCaller,                      // table D.1
			Ringing:        session.Alerting{Status: 180, InBand: true}, // E.2.2
			Queued:         session.Alerting{Status: 182},               // E.2.4
			AlwaysReliable: true,
			UnusableOffer:  415, // ND1620 4.5.2.6

			TightlyCoupled: true, // C.1.1
		},
		media: offer.Options{ALawOnly: true, PacketTime: 10 * time.Millisecond, FixedPacketTime: true}, // 6.3.2.2, 6.3.2.3
	},
	Generic: {
		supported:   "100rel, timer",
		country:     "44",
		unannounced: true,
		access: access.Rules{
			Preload:  access.ProxyThenServiceRoute, // RFC 3608
			LoneWait: 20 * time.Second,             // so within a minute, with the random spread
		},
		calls: session.Rules{
			URI:           session.TelephoneURI,
			Overlap:       tableF1,
			Redirects:     limit.Redirects,
			BothWaysEarly: true, // for menus that take keys before they answer
			MediaIn180:    true, // RFC 3960

			Caller:        content.CallerInFrom,
			Ringing:       session.Alerting{Status: 180},
			Queued:        session.Alerting{Status: 180},
			UnusableOffer: 488,
		},
		media: offer.Options{PacketTime: 20 * time.Millisecond}, // RFC 3551 4.2
	},
}
