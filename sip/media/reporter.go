package media

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/nga-t/ngata/sip/media/internal/shield"
)

// reportInterval is the mean time between reports, which for two parties is
// always the minimum of RFC 3550 6.2.
const reportInterval = 5 * time.Second

// A reporter is the RTCP side of a stream. It wakes only to send a report, and
// reads the far end's then: their arrival times come with them.
type reporter struct {
	ssrc   uint32
	name   string
	counts func() counts

	mu      sync.Mutex
	socket  socket
	random  *rand.Rand
	session Session
	keyring shield.Keyring
	timer   *time.Timer // nil until configured
	closed  bool

	// For the reports that we send.
	previous counts      // at the last of them
	stamps   [4]stamp    // of the last few, newest first
	farStamp senderStamp // of the far end's last

	// From the reports that we receive.
	arrived          time.Time // of the last
	roundTrip        time.Duration
	far              FarStats
	foreign, invalid uint64
}

// A stamp is the middle of a sender report's NTP time, and when it passed us.
type stamp struct {
	ntp uint32
	at  time.Time
}

type senderStamp struct {
	stamp
	ssrc uint32
}

func newReporter(s socket, ssrc uint32, counts func() counts, random *rand.Rand) *reporter {
	// A random name says nothing of the subscriber (RFC 7022).
	name := fmt.Sprintf("%016x%08x", random.Uint64(), random.Uint32())
	return &reporter{ssrc: ssrc, name: name, counts: counts, socket: s, random: random, keyring: shield.Keyring{Reports: true}}
}

// configure reports whether the stream is still open.
func (r *reporter) configure(session Session) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return false
	}
	r.session, r.socket.shield = session, r.keyring.Shield(session.Keys)
	if r.timer == nil {
		r.timer = time.AfterFunc(r.interval()/2, r.tick)
	}
	return true
}

// interval is spread so that reports do not fall into step (RFC 3550 6.3.1).
func (r *reporter) interval() time.Duration {
	return reportInterval/2 + time.Duration(r.random.Int64N(int64(reportInterval)))
}

func (r *reporter) tick() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.closed {
		r.read()
		r.report()
		r.timer.Reset(r.interval())
	}
}

// close reports whether the stream was open.
func (r *reporter) close() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return false
	}
	r.closed = true
	if r.timer != nil {
		r.timer.Stop()
		r.read()
		r.report()
	}
	r.socket.close()
	return true
}
