package adapter

import (
	"cmp"
	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/profile"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// The configuration, as each package wants it.

func sipConfig(c *config.Config, userAgent string) sip.Config {
	return sip.Config{
		Dialect:        profile.Named(c.Profile).Dialect,
		TCP:            c.SIP.Transport == "tcp",
		TLS:            c.SIP.Transport == config.TLS,
		Roots:          c.SIP.Roots,
		MediaSec:       c.SIP.MediaSec,
		Encryption:     encryptions[c.Media.Encryption],
		Domain:         c.SIP.Domain,
		Listen:         c.SIP.Listen,
		Interface:      c.SIP.Interface,
		Proxies:        c.SIP.Proxies,
		DNS:            c.SIP.DNS,
		Expires:        c.SIP.Expires,
		T1:             c.SIP.T1,
		KeepAlive:      c.SIP.KeepAlive.Every,
		AutoKeepAlive:  c.SIP.KeepAlive.Auto,
		PublicAddress:  c.SIP.PublicAddress.Address,
		LearnAddress:   c.SIP.PublicAddress.Auto,
		Trusted:        c.SIP.Trusted,
		DSCP:           c.SIP.DSCP,
		MediaDSCP:      c.Media.DSCP,
		FirstMediaPort: c.Media.Ports.First,
		LastMediaPort:  c.Media.Ports.Last,
		Redundancy:     c.Media.Redundancy,
		RelayDTMF:      c.Media.DTMF == config.RFC4733,
		UserAgent:      cmp.Or(c.SIP.UserAgent, userAgent),
	}
}

var encryptions = map[config.Encryption]sip.Encryption{
	config.EncryptionOff:      sip.PlainRTP,
	config.EncryptionOptional: sip.OptionalSRTP,
	config.EncryptionRequired: sip.RequiredSRTP,
}

var diallingMethods = map[config.Dialling]sip.Dialling{
	config.EnBloc:        sip.EnBloc,
	config.OverlapInvite: sip.OverlapInvite,
	config.OverlapInfo:   sip.OverlapInfo,
}

func account(c config.Line) sip.Account {
	return sip.Account{
		User: c.User, AuthUser: c.AuthUser, Password: c.Password, Group: c.Group,
		Dialling: diallingMethods[c.Dialling], SubscribeMessages: c.SubscribeMessages,
	}
}

func audioSettings(c config.Line) audio.Settings {
	return audio.Settings{
		Timing:        slic.Timing{MinRecall: c.Timers.RecallMin, MaxRecall: c.Timers.RecallMax},
		EchoCanceller: c.EchoCanceller,
		AlarmMode:     c.AlarmMode,
		GainToLine:    c.GainToLine,
		GainFromLine:  c.GainFromLine,
		PulseKeys:     c.PulseKeys,
	}
}

func serviceSettings(c config.Line, p *profile.Profile) services.Settings {
	t := c.Timers
	return services.Settings{
		Standard:         p.Standard,
		DigitMap:         c.DigitMap,
		EmergencyNumbers: p.WithPrefixes(c.EmergencyNumbers),
		Overlap:          c.Dialling != config.EnBloc,
		ReverseOnAnswer:  c.ReverseOnAnswer,
		HotlineNumber:    c.HotlineNumber,
		InFull:           func(dialled string) string { return p.WithAreaCode(c.AreaCode, dialled) },
		Orders:           services.Orders(c.SwitchingOrders),
		Timers: services.Timers{
			FirstDigit: t.FirstDigit, InterDigit: t.InterDigit, ShortDigit: t.ShortDigit,
			Ringing: t.Ringing, CallWaiting: t.CallWaiting, ReRing: t.ReRing,
			Tone: t.Tone, Parked: t.Parked, Howler: t.Howler,
		},
	}
}

func defaultServices(s config.Services) services.Provision {
	return services.Provision{CallWaiting: s.CallWaiting, ThreeWay: s.ThreeWay, MCID: s.MCID, Hotline: s.Hotline, Warmline: s.Warmline}
}

// samePort reports whether an open port can serve the new settings as it is.
func samePort(was, is config.Line) bool {
	return was.Driver == is.Driver && was.Device == is.Device && config.SameHardware(was.Hardware, is.Hardware)
}
