package config

import (
	"crypto/pbkdf2"
	"crypto/sha256"
	"log/slog"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nga-t/ngata/services"
)

const minimal = `[sip]
domain = "ngat.example.net"

[[line]]
user = "+441632960001"
password = "hunter2"
driver = "sim"
device = "/run/line1"
`

var sameSettings = cmp.Options{
	cmpopts.IgnoreUnexported(Config{}),
	cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, netip.AddrPort{}, PasswordHash{}),
	cmp.Transformer("zone", (*time.Location).String),
	cmp.Transformer("map", services.DigitMap.String),
}

func complete(t testing.TB) string {
	data, err := os.ReadFile("testdata/complete.toml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func load(t testing.TB, text string) *Config {
	t.Helper()
	c, err := File{Path: "ngata.toml"}.parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestTheFormatIsKept(t *testing.T) {
	got := load(t, complete(t))
	if !got.Console.Password.Matches("passwd") || got.Console.Password.Matches("passwe") {
		t.Error("the console's password is not the one that was hashed")
	}
	address := netip.MustParseAddrPort
	want := &Config{
		Profile: "nd1033", TimeZone: must(time.LoadLocation("Europe/Jersey")), Announcements: "/etc/ngata/voice",
		Log:     Log{Level: slog.LevelDebug},
		Console: Console{Socket: "/var/run/ngata.sock", Serial: "/dev/ttyS1", Speed: 9600, Password: got.Console.Password, IdleLogout: 5 * time.Minute},
		Box:     Box{Watchdog: "/dev/watchdog", LEDRegistered: "green:phone", LEDInUse: "amber:phone", LEDMessage: "blue:phone"},
		Management: Management{
			Managed: true, HAL: address("127.0.0.1:40104"), Registrar: "ims.example.net", Proxy: "[2001:db8::12]", ServerDomain: "srv.example.net",
			RegistrarPort: 5070, ProxyPort: 5080, OutboundPort: 5090, Aliases: []string{"SIP.Client.1=home"},
		},
		SIP: SIP{
			Domain: "ngat.example.net", Listen: address("192.0.2.1:5062"), Interface: "eth0.101",
			Proxies: []string{"192.0.2.10:5060", "[2001:db8::11]:5060", "sbc.example.net"},
			DNS:     []netip.AddrPort{address("192.0.2.53:53"), address("192.0.2.54:5353")},
			Expires: 30 * time.Minute, Transport: "udp", MediaSec: true, T1: 250 * ms, KeepAlive: KeepAlive{Every: 25 * second}, DSCP: 24,
			PublicAddress: PublicAddress{Address: netip.MustParseAddr("198.51.100.7")}, UserAgent: "Hub 3.0",
			Trusted: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("2001:db8::7/128")},
		},
		Media: Media{Ports: PortRange{20000, 20099}, DTMF: RFC4733, DSCP: 40, Redundancy: true, Encryption: EncryptionOptional},
		Lines: []Line{{
			User: "+441632960001", AuthUser: "01632960001", Password: "£5 café #1", DirectoryNumber: "01632960001", Disabled: true,
			Driver: "sim", Device: "/run/ngata-line1.sock", Hardware: &Sim{EchoLoss: 12},
			Dialling: OverlapInfo, DigitMap: must(services.ParseDigitMap("(999|0[1-9]xxxxxxxxx|00xxx.S|*xx#)")),
			EmergencyNumbers: []string{"999", "112"}, AlarmNumbers: []string{"08081570123"},
			AreaCode: "01632", HotlineNumber: "01632960123", PulseKeys: true,
			Aliases: []string{"front-desk", "+441632960009"}, SubscribeMessages: true,
			MessageLamp: true, ReverseOnAnswer: true, AlarmMode: true, GainToLine: -3.5, GainFromLine: 2,
			Services: Services{MCID: true, Hotline: true},
			Timers: Timers{
				FirstDigit: 31 * second, InterDigit: 12 * second, ShortDigit: 5 * second,
				Ringing: 2 * time.Minute, CallWaiting: 61 * second, ReRing: 32 * second, RecallMin: 80 * ms, RecallMax: 300 * ms,
				EndOfCallBreak: 800 * ms, Tone: 13 * second, Parked: 14 * second, Howler: 15 * second,
			},
			SwitchingOrders: SwitchingOrders{Toggle: '1', Conference: '4', EndFirst: '6', EndSecond: '8'},
		}, {
			User: "+441632960002", AuthUser: "+441632960002", Password: "second secret",
			Driver: "sim", Device: "/run/ngata-line2.sock", Hardware: &Sim{},
			Dialling: EnBloc, DigitMap: must(services.ParseDigitMap(ukMap)), EmergencyNumbers: []string{"999", "112", "18000"},
			CallerDisplay: true, EchoCanceller: true,
			Services: Services{CallWaiting: true, ThreeWay: true},
			Timers: Timers{
				FirstDigit: 20 * second, InterDigit: 20 * second, ShortDigit: 4 * second,
				Ringing: 3 * time.Minute, CallWaiting: 150 * second, ReRing: 30 * second, RecallMin: 50 * ms, RecallMax: 200 * ms,
				EndOfCallBreak: 100 * ms, Tone: 20 * second, Parked: 30 * second, Howler: time.Minute,
			},
			SwitchingOrders: SwitchingOrders{Toggle: '2', Conference: '3', EndFirst: '5', EndSecond: '7'},
		}},
	}
	if diff := cmp.Diff(want, got, sameSettings); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
	for _, s := range got.Settings() {
		if s.Default && !strings.HasPrefix(s.Key, "line.2.") {
			t.Errorf("testdata/complete.toml lacks %s", s.Key)
		}
	}
}

func TestDefaultsOutsideTheLines(t *testing.T) {
	want := &Config{
		Profile: "nd1033", TimeZone: must(time.LoadLocation("Europe/London")),
		Console: Console{Socket: "/run/ngata.sock", Speed: 115200, IdleLogout: 10 * time.Minute},
		SIP:     SIP{Domain: "ngat.example.net", Listen: netip.MustParseAddrPort("0.0.0.0:5060"), Expires: hour, Transport: "udp", T1: 500 * ms, KeepAlive: KeepAlive{Auto: true}, DSCP: 26},
		Media:   Media{Ports: PortRange{16384, 16483}, DTMF: InBand, DSCP: 46, Encryption: EncryptionOff},
	}
	if diff := cmp.Diff(want, load(t, minimal), sameSettings, cmpopts.IgnoreFields(Config{}, "Lines")); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestDefaultsFollowTheDiallingMethod(t *testing.T) {
	l := load(t, minimal+`dialling = "overlap-invite"`).Lines[0]
	if l.DigitMap.String() != ukOverlapMap || l.Timers.InterDigit != 10*second {
		t.Errorf("overlap has map %s and T-InterDigit %v", l.DigitMap, l.Timers.InterDigit)
	}
}

func TestTheListingIsTheSameFileLessItsSecrets(t *testing.T) {
	c := load(t, complete(t))
	listing := c.String()
	for _, secret := range []string{"caf", "second secret", "55ac"} {
		if strings.Contains(listing, secret) {
			t.Errorf("the listing shows %q", secret)
		}
	}
	again := load(t, strings.Replace(listing, "password_hash", "#", 1))
	want := []string{"console.password_hash", "line.1.password", "line.2.password"}
	if diff := cmp.Diff(want, again.Changed(c)); diff != "" {
		t.Errorf("changed keys (-want +got)\n%s", diff)
	}
}

func TestVendorDrivers(t *testing.T) {
	text := []byte(strings.Replace(minimal, `"sim"`, `"le9641"`, 1))
	if c, err := (File{Drivers: []string{"le9641"}}).parse(text); err != nil || c.Lines[0].Driver != "le9641" {
		t.Errorf("a vendor's driver is refused: %v", err)
	}
	if _, err := (File{}).parse(text); err == nil {
		t.Error("a driver that nobody supplies is accepted")
	}
}

func TestHashPassword(t *testing.T) {
	text := HashPassword("open sesame")
	if h := must(ParsePasswordHash(text)); !h.Matches("open sesame") || h.Matches("") || text == HashPassword("open sesame") {
		t.Errorf("%s is not a salted hash of the password", text)
	}
	want := must(pbkdf2.Key(sha256.New, "x", []byte("salt"), 300, sha256.Size))
	if !(PasswordHash{300, "salt", string(want)}).Matches("x") {
		t.Error("the hash is not PBKDF2")
	}
}
