package config

import (
	"cmp"
	"log/slog"
	"slices"
	"strconv"
	"time"

	"github.com/nga-t/ngata/services"
)

// A Key is one row of a table of settings. Rows are decoded in order, so a
// default may follow any row above it.
type Key struct {
	Name       string
	Value      Value
	Default    string        // as it would be typed at the console; empty leaves the field zero
	Follows    func() string // a default that depends on other keys
	Required   string        // for a key that must be given: what to put there
	Awaited    bool          // on a managed box it may be missing or empty, and then follows
	MayBeEmpty bool          // though it is required
	Secret     bool
	Numbers    bool     // a list whose items may be telephone numbers, with spaces in them
	Only       []string // the profiles that have it; none for all
}

const (
	ms     = time.Millisecond
	second = time.Second
	hour   = time.Hour

	maxDSCP = 63 // RFC 2474 3
)

// keys lists everything outside the [[line]] tables.
func (c *Config) keys() []Key {
	return slices.Concat(c.boxKeys(), c.Management.keys(), c.networkKeys())
}

func (c *Config) boxKeys() []Key {
	return []Key{
		{Name: "profile", Value: choiceValue(&c.Profile, profileNames()...), Default: nd1033},
		{Name: "timezone", Value: scalar(&c.TimeZone, quoted, parseTimeZone), Follows: func() string { return c.profile().timeZone }},
		{Name: "announcements", Value: textValue(&c.Announcements)},

		{Name: "log.level", Value: namedValue(&c.Log.Level, logLevels), Default: "info"},

		{Name: "console.socket", Value: scalar(&c.Console.Socket, quoted, parseSocketPath), Default: DefaultSocket},
		{Name: "console.serial", Value: textValue(&c.Console.Serial)},
		{Name: "console.speed", Value: scalar(&c.Console.Speed, bare, parseSpeed), Default: "115200"},
		{Name: "console.password_hash", Value: scalar(&c.Console.Password, quoted, ParsePasswordHash), Secret: true},
		{Name: "console.idle_logout", Value: durationOrOff(&c.Console.IdleLogout, second, 24*hour), Default: "10m"},

		{Name: "box.watchdog", Value: textValue(&c.Box.Watchdog)},
		{Name: "box.led_registered", Value: scalar(&c.Box.LEDRegistered, quoted, parseLED)},
		{Name: "box.led_in_use", Value: scalar(&c.Box.LEDInUse, quoted, parseLED)},
		{Name: "box.led_message", Value: scalar(&c.Box.LEDMessage, quoted, parseLED)},
	}
}

func (c *Config) networkKeys() []Key {
	return []Key{
		{Name: "sip.enabled", Value: enabledValue(&c.SIP.Disabled), Default: "true"},
		{Name: "sip.domain", Value: scalar(&c.SIP.Domain, quoted, parseDomain), Awaited: true, Follows: c.standInDomain,
			Required: `the provider's SIP domain, such as "ngat.example.net"`},
		{Name: "sip.listen", Value: scalar(&c.SIP.Listen, quoted, parseListen), Default: "0.0.0.0:5060"},
		{Name: "sip.interface", Value: scalar(&c.SIP.Interface, quoted, parseInterface)},
		{Name: "sip.transport", Value: choiceValue(&c.SIP.Transport, "udp", "tcp", TLS), Follows: func() string { return c.profile().transport }},
		{Name: "sip.proxies", Value: list(&c.SIP.Proxies, c.parseProxy), Follows: c.standInProxy},
		{Name: "sip.dns", Value: list(&c.SIP.DNS, parseResolver)},
		{Name: "sip.expires", Value: durationValue(&c.SIP.Expires, second, 168*hour), Follows: func() string { return c.profile().expires }},
		{Name: "sip.ca_file", Value: scalar(&c.SIP.Roots, quoted, readRoots)},
		{Name: "sip.mediasec", Value: booleanValue(&c.SIP.MediaSec), Default: "false"},
		{Name: "sip.t1", Value: durationValue(&c.SIP.T1, 10*ms, 4*second), Default: "500ms"}, // RFC 3261 17.1.1.1
		{Name: "sip.keepalive", Value: keepAliveValue(&c.SIP.KeepAlive), Default: auto},
		{Name: "sip.public_address", Value: scalar(&c.SIP.PublicAddress, quoted, parsePublicAddress)},
		{Name: "sip.trusted", Value: list(&c.SIP.Trusted, parseTrusted)},
		{Name: "sip.user_agent", Value: scalar(&c.SIP.UserAgent, quoted, parseUserAgent)},
		{Name: "sip.dscp", Value: integerValue(&c.SIP.DSCP, 0, maxDSCP), Default: "26"}, // AF31

		{Name: "media.ports", Value: scalar(&c.Media.Ports, quoted, parsePortRange), Default: "16384-16483"},
		{Name: "media.dtmf", Value: choiceValue(&c.Media.DTMF, InBand, RFC4733), Follows: func() string { return string(c.profile().dtmf) }},
		{Name: "media.redundancy", Value: booleanValue(&c.Media.Redundancy), Default: "false"},
		{Name: "media.encryption", Value: choiceValue(&c.Media.Encryption, EncryptionOff, EncryptionOptional, EncryptionRequired), Follows: c.usualEncryption},
		{Name: "media.dscp", Value: integerValue(&c.Media.DSCP, 0, maxDSCP), Default: "46"}, // EF
	}
}

// keys lists a [[line]] table, apart from its driver's own.
func (l *Line) keys(p profile, driverNames []string) []Key {
	t, orders := &l.Timers, &l.SwitchingOrders
	return []Key{
		{Name: "enabled", Value: enabledValue(&l.Disabled), Default: "true"},
		{Name: "directory_number", Value: scalar(&l.DirectoryNumber, quoted, parseDirectoryNumber)},
		{Name: "user", Value: scalar(&l.User, quoted, parseUser), Awaited: true, Follows: func() string { return l.DirectoryNumber },
			Required: `the line's number or user name, such as "+441632960001"`},
		{Name: "group", Value: scalar(&l.Group, quoted, parseGroup), Only: []string{nd1021}},
		{Name: "auth_user", Value: scalar(&l.AuthUser, quoted, parseAuthUser), Follows: func() string { return cmp.Or(l.Group, l.User) }},
		{Name: "password", Value: scalar(&l.Password, verbatim, parseText), Awaited: true, MayBeEmpty: true, Secret: true,
			Required: `the SIP password from the provider, or "" if it asks for none`},
		{Name: "aliases", Value: list(&l.Aliases, parseUser), Numbers: true},
		{Name: "subscribe_messages", Value: booleanValue(&l.SubscribeMessages), Default: strconv.FormatBool(p.subscribeMessages)},
		{Name: "driver", Value: choiceValue(&l.Driver, driverNames...), Required: "the line's driver: " + alternatives(driverNames)},
		{Name: "device", Value: textValue(&l.Device), Required: `where the driver finds the line, such as "/run/ngata-line1.sock"`},
		{Name: "dialling", Value: choiceValue(&l.Dialling, p.dialling...), Default: string(p.dialling[0])},
		{Name: "digit_map", Value: scalar(&l.DigitMap, folded, services.ParseDigitMap), Follows: func() string { return p.plan(l.Dialling).digitMap }},
		{Name: "emergency_numbers", Value: list(&l.EmergencyNumbers, parseEmergencyNumber), Default: p.emergencyNumbers},
		{Name: "area_code", Value: scalar(&l.AreaCode, quoted, parseAreaCode)},
		{Name: "hotline_number", Value: scalar(&l.HotlineNumber, quoted, parseHotlineNumber)},
		{Name: "pulse_keys", Value: booleanValue(&l.PulseKeys), Default: "false"},
		{Name: "caller_display", Value: booleanValue(&l.CallerDisplay), Default: "true"},
		{Name: "message_lamp", Value: booleanValue(&l.MessageLamp), Default: p.messageLamp},
		{Name: "reverse_on_answer", Value: booleanValue(&l.ReverseOnAnswer), Default: "false"},
		{Name: "echo_canceller", Value: booleanValue(&l.EchoCanceller), Default: "true"},
		{Name: "alarm_mode", Value: booleanValue(&l.AlarmMode), Default: "false"},
		{Name: "alarm_numbers", Value: list(&l.AlarmNumbers, parseAlarmNumber), Numbers: true},
		{Name: "gain_to_line", Value: numberValue(&l.GainToLine, -24, 12), Default: "0"},
		{Name: "gain_from_line", Value: numberValue(&l.GainFromLine, -24, 12), Default: "0"},

		{Name: "services.call_waiting", Value: booleanValue(&l.Services.CallWaiting), Default: "true"},
		{Name: "services.three_way", Value: booleanValue(&l.Services.ThreeWay), Default: "true"},
		{Name: "services.mcid", Value: booleanValue(&l.Services.MCID), Default: "false"},
		{Name: "services.hotline", Value: booleanValue(&l.Services.Hotline), Default: "false"},
		{Name: "services.warmline", Value: booleanValue(&l.Services.Warmline), Default: "false", Only: []string{nd1021}},

		// The three digit timers are those of ND1033 table A.1.4.
		{Name: "timers.first_digit", Value: durationValue(&t.FirstDigit, second, 99*second), Default: p.firstDigit},
		{Name: "timers.inter_digit", Value: durationValue(&t.InterDigit, second, 20*second), Follows: func() string { return p.plan(l.Dialling).interDigit }},
		{Name: "timers.short_digit", Value: durationValue(&t.ShortDigit, 4*second, p.longestShortDigit), Default: "4s"},
		{Name: "timers.ringing", Value: durationValue(&t.Ringing, second, hour), Default: "3m"},
		{Name: "timers.call_waiting", Value: durationValue(&t.CallWaiting, second, hour), Default: "150s"},
		{Name: "timers.re_ring", Value: durationValue(&t.ReRing, second, hour), Default: "30s"},
		{Name: "timers.recall_min", Value: durationValue(&t.RecallMin, 20*ms, second), Default: p.recallMin},
		{Name: "timers.recall_max", Value: durationValue(&t.RecallMax, 100*ms, 2*second), Default: p.recallMax},
		{Name: "timers.end_of_call_break", Value: durationValue(&t.EndOfCallBreak, 0, second), Default: p.endOfCallBreak},
		{Name: "timers.tone", Value: durationValue(&t.Tone, second, hour), Default: "20s"},
		{Name: "timers.parked", Value: durationValue(&t.Parked, second, hour), Default: "30s"},
		{Name: "timers.howler", Value: durationValue(&t.Howler, second, hour), Default: "60s"},

		{Name: "switching_orders.toggle", Value: scalar(&orders.Toggle, quoted, parseDigit), Default: "2"},
		{Name: "switching_orders.conference", Value: scalar(&orders.Conference, quoted, parseDigit), Default: "3"},
		{Name: "switching_orders.end_first", Value: scalar(&orders.EndFirst, quoted, parseDigit), Default: "5", Only: []string{nd1033, nd1021, generic}},
		{Name: "switching_orders.end_second", Value: scalar(&orders.EndSecond, quoted, parseDigit), Default: "7", Only: []string{nd1033, nd1021, generic}},
		{Name: "switching_orders.end_held", Value: scalar(&orders.EndHeld, quoted, parseDigit), Default: "0", Only: []string{telekom}},
		{Name: "switching_orders.end_active", Value: scalar(&orders.EndActive, quoted, parseDigit), Default: "1", Only: []string{telekom}},
	}
}

var logLevels = map[string]slog.Level{
	"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError,
}
