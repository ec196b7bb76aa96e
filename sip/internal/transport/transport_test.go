package transport

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

const options = "OPTIONS sip:a SIP/2.0\r\nVia: SIP/2.0/TCP b;branch=z9hG4bK1\r\nFrom: <sip:b>;tag=1\r\nTo: <sip:a>\r\n" +
	"Call-ID: 1\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n"

// frames returns the messages of a stream, without the blank lines between them.
func frames(r io.Reader) (messages []string, err error) {
	s := bufio.NewScanner(r)
	s.Buffer(nil, limit.MessageBytes)
	for s.Split(splitMessages); s.Scan(); {
		if strings.Trim(s.Text(), "\r\n") != "" {
			messages = append(messages, s.Text())
		}
	}
	return messages, s.Err()
}

func TestFraming(t *testing.T) {
	const withBody, compact = "A\r\ncontent-length : 4\r\n\r\n\r\n\r\n", "B\nX: l: 9\nl:1\n\nx"
	const folded = "C\r\nX: y\r\n l: 9\r\nContent-Length:\r\n \r\n\t2\r\nZ:\r\n 3\r\n\r\nab"
	for _, c := range []struct {
		stream string
		want   []string
		err    error
	}{
		{"\r\n\r\n" + withBody + compact + "\r\n" + options + options[:20], []string{withBody, compact, options}, nil},
		{folded + options, []string{folded, options}, nil},
		{options + "A\r\n\r\n" + options, []string{options}, errNoLength},
		{"A\r\nl: -1\r\n\r\n", nil, errNoLength},
		{"A\r\nl: 4294967296\r\n\r\n", nil, errNoLength},
		{"A\r\nl: 32768\r\n\r\n", nil, errTooLong},
		{strings.Repeat("A\r\n", limit.MessageBytes), nil, errTooLong},
	} {
		if got, err := frames(strings.NewReader(c.stream)); !slices.Equal(got, c.want) || !errors.Is(err, c.err) {
			t.Errorf("%.40q: got %q, %v; want %q, %v", c.stream, got, err, c.want, c.err)
		}
	}
}

// FuzzFraming requires the same messages however a stream is cut into segments.
func FuzzFraming(f *testing.F) {
	f.Add([]byte("\r\n" + options + "A\nl: 2\n\nabc"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		whole, wholeErr := frames(bytes.NewReader(stream))
		bitwise, bitwiseErr := frames(iotest.OneByteReader(bytes.NewReader(stream)))
		if !slices.Equal(whole, bitwise) || !errors.Is(wholeErr, bitwiseErr) {
			t.Errorf("whole: %q, %v; byte by byte: %q, %v", whole, wholeErr, bitwise, bitwiseErr)
		}
	})
}

var proxy = message.Hop{Address: netip.MustParseAddrPort("192.0.2.10:5060"), TCP: true}

// A rig is a transport's host and user. Its connections are pipes, on which a
// write waits for the far end to read.
type rig struct {
	host.Host
	loop      *loop.Loop
	layer     *Layer
	far       chan net.Conn
	portTaken bool

	received, refused, disconnected int
}

func (r *rig) DialTCP(_ context.Context, from host.Binding, _ netip.AddrPort) (net.Conn, error) {
	if r.portTaken && from.Address.Port() != 0 {
		return nil, fmt.Errorf("bind: %w", syscall.EADDRINUSE)
	}
	near, far := net.Pipe()
	r.far <- far
	return near, nil
}

func (*rig) Trusts(a netip.Addr) bool            { return a == proxy.Address.Addr() }
func (*rig) Knows([]byte) bool                   { return false }
func (*rig) Needs(netip.AddrPort) bool           { return false }
func (*rig) Unconnectable(netip.AddrPort, error) {}
func (r *rig) Receive(*message.Message)          { r.received++ }
func (r *rig) Refuse(*message.Message, int)      { r.refused++ }
func (r *rig) Unreachable(netip.AddrPort, error) {}
func (r *rig) Disconnected(netip.AddrPort)       { r.disconnected++ }

func (r *rig) send(text string) (receipt Receipt) {
	r.loop.Do(func() { receipt = r.layer.Send([]byte(text), proxy) })
	synctest.Wait()
	return receipt
}

func withRig(t *testing.T, test func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{Host: vnet.New(1).Host("192.0.2.100"), loop: loop.New(), far: make(chan net.Conn, 8)}
		r.layer = New(r.loop, r, slog.New(slog.DiscardHandler), r)
		if err := r.layer.Bind(host.Binding{Address: netip.MustParseAddrPort("0.0.0.0:5060")}); err != nil {
			t.Fatal(err)
		}
		go r.loop.Run()
		defer time.Sleep(flushTime) // any goroutine that is left then fails the test
		defer r.loop.Do(func() { r.layer.Close(); r.loop.Stop() })
		test(t, r)
	})
}

func TestAPeerThatStopsReadingIsDroppedAndHoldsNothingUp(t *testing.T) {
	for _, size := range []int{10, 10_000} {
		withRig(t, func(t *testing.T, r *rig) {
			start, sent := time.Now(), 0
			for ; r.disconnected == 0 && sent < 10*limit.QueuedMessages; sent++ {
				r.send(strings.Repeat("x", size))
			}
			if want := min(limit.QueuedMessages+2, limit.QueuedBytes/size+1); sent != want || time.Since(start) != 0 {
				t.Errorf("dropped after %d messages of %d bytes and %v; want %d at once", sent, size, time.Since(start), want)
			}
		})
	}
}

func TestAFloodOnAConnectionIsShed(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.send(options)
		_, _ = io.WriteString(<-r.far, strings.Repeat(options, 2*limit.Burst))
		synctest.Wait()
		if r.received != limit.Burst || r.refused != limit.RefusalsPerSecond || r.disconnected != 0 {
			t.Errorf("%d received, %d refused, %d connections lost", r.received, r.refused, r.disconnected)
		}
	})
}

func TestOnlyASilentConnectionIsTakenForDead(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		first := r.send(options)
		_, _ = io.WriteString(<-r.far, options)
		synctest.Wait()
		second := r.send(options)
		r.loop.Do(func() {
			if first.Unanswered(); first.MayBeLost() {
				t.Error("a connection that had brought a message was dropped")
			}
			if second.Unanswered(); !second.MayBeLost() {
				t.Error("a silent connection was kept")
			}
		})
	})
}

func TestAConnectionFromAnotherPortIsClosedWhenItIsOfNoUse(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		r.portTaken = true
		start := time.Now()
		r.send(options)
		if got, err := io.ReadAll(<-r.far); string(got) != options || err != nil || time.Since(start) != reviewEvery {
			t.Errorf("got %q and %v, and it closed after %v", got, err, time.Since(start))
		}
	})
}
