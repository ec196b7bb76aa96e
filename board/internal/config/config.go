// Package config reads, checks and edits the configuration file.
//
// Everything follows from tables of [Key]: decoding, defaults, ranges, the
// listing of effective settings, and editing. To add a setting, add a field
// here and a row in keys.go; to add a driver's table, see [Table].
//
// Of ngata it imports only services, for digit maps, and the line drivers.
package config

import (
	"crypto/x509"
	"log/slog"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/services"
)

// A Config is a whole file, checked and with its defaults filled in. It is
// not changed once loaded, so goroutines may share it.
type Config struct {
	Profile       string
	TimeZone      *time.Location
	Announcements string // a folder of WAV files, or empty
	Log           Log
	Console       Console
	Box           Box
	Management    Management
	SIP           SIP
	Media         Media
	Lines         []Line

	settings []Setting
	notes    []Note
}

// Log is the [log] table.
type Log struct {
	Level slog.Level
}

// Console is the [console] table.
type Console struct {
	Socket     string // empty for none
	Serial     string // empty for none
	Speed      int    // bit/s
	Password   PasswordHash
	IdleLogout time.Duration // zero for never
}

// Box is the [box] table. An empty name means that the box has no such part.
type Box struct {
	Watchdog      string
	LEDRegistered string
	LEDInUse      string
	LEDMessage    string
}

// SIP is the [sip] table.
type SIP struct {
	Disabled      bool
	Domain        string
	Listen        netip.AddrPort
	Interface     string
	Proxies       []string // host or host:port, primary first
	DNS           []netip.AddrPort
	Expires       time.Duration
	Transport     string
	Roots         *x509.CertPool // from ca_file; nil for the system's
	MediaSec      bool
	T1            time.Duration
	KeepAlive     KeepAlive
	PublicAddress PublicAddress
	Trusted       []netip.Prefix
	UserAgent     string // empty for our own name
	DSCP          uint8
}

// Media is the [media] table.
type Media struct {
	Ports PortRange
	DTMF  DTMF
	DSCP  uint8

	Redundancy bool // offer RFC 2198
	Encryption Encryption
}

// A PortRange includes both its ends.
type PortRange struct{ First, Last uint16 }

// DTMF is how keys pressed during a call reach the far end.
type DTMF string

// The values of media.dtmf.
const (
	InBand  DTMF = "inband"
	RFC4733 DTMF = "rfc4733"
)

// Dialling is how digits are sent to the network (ND1033 A.1.4.1).
type Dialling string

// The values of line.dialling.
const (
	EnBloc        Dialling = "en-bloc"
	OverlapInvite Dialling = "overlap-invite"
	OverlapInfo   Dialling = "overlap-info"
)

// Line is one [[line]] table.
type Line struct {
	User     string
	AuthUser string
	Password string
	Group    string // the public identity under which its group registers, or empty (ND1620 9.4.1)

	DirectoryNumber string
	Disabled        bool     // by its own key, or by sip.enabled
	Lacks           []string // the keys that an operator has yet to supply

	Driver   string
	Device   string
	Hardware Table // the driver's own table, such as *Sim; nil if it has none

	Dialling          Dialling
	DigitMap          services.DigitMap
	EmergencyNumbers  []string
	AreaCode          string // put before local numbers, or empty
	Aliases           []string
	SubscribeMessages bool
	HotlineNumber     string // empty for the name that the standard gives
	PulseKeys         bool

	ReverseOnAnswer bool
	MessageLamp     bool
	CallerDisplay   bool
	EchoCanceller   bool
	AlarmMode       bool
	AlarmNumbers    []string
	GainToLine      float64 // dB
	GainFromLine    float64 // dB

	Services        Services
	Timers          Timers
	SwitchingOrders SwitchingOrders
}

// Services are in force until a ua-profile says otherwise.
type Services struct {
	CallWaiting, ThreeWay, MCID, Hotline, Warmline bool
}

// Timers is the [line.timers] table.
type Timers struct {
	FirstDigit, InterDigit, ShortDigit time.Duration
	Ringing, CallWaiting, ReRing       time.Duration
	RecallMin, RecallMax               time.Duration

	// The stages of clearing a telephone that is left off-hook.
	EndOfCallBreak, Tone, Parked, Howler time.Duration
}

// SwitchingOrders are the digits, '0' to '9', that follow recall (ND1033
// A.2.4.3, TS 183 043 B.4.2). One that the profile does not have is zero.
type SwitchingOrders struct {
	Toggle, Conference, EndFirst, EndSecond, EndHeld, EndActive byte
}
