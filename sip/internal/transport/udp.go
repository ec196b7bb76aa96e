package transport

import (
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// readErrorPause keeps a socket that fails for good from spinning its reader.
const readErrorPause = 100 * time.Millisecond

// Bind moves the socket, or leaves it where it was and says why. Connections
// do not survive a move.
func (l *Layer) Bind(b host.Binding) error {
	if b == l.binding && l.socket != nil {
		return nil
	}
	inTheWay := l.socket != nil && b.Address.Port() == l.local.Port()
	if inTheWay {
		l.closeSocket()
	}
	if err := l.open(b); err != nil {
		if inTheWay {
			err = errors.Join(err, l.open(l.binding))
		}
		return err
	}
	for _, s := range l.streams {
		s.fail(errMoved)
	}
	return nil
}

func (l *Layer) open(b host.Binding) error {
	heeding := b
	heeding.HearICMP = true
	socket, err := l.host.ListenSignalling(heeding)
	if err != nil {
		return err
	}
	l.closeSocket()
	l.binding, l.socket, l.local = b, socket, socket.LocalAddr()
	go l.readDatagrams(socket)
	l.listen()
	return nil
}

func (l *Layer) closeSocket() {
	l.closeListener()
	if l.socket != nil {
		_ = l.socket.Close() // nothing is buffered
		l.socket = nil
	}
}

func (l *Layer) sendDatagram(data []byte, to netip.AddrPort) {
	if err := l.socket.WriteTo(data, to); err != nil {
		l.log.Debug("SIP not sent", "to", to, "error", err)
		return
	}
	l.sent(data, to)
}

func (l *Layer) readDatagrams(socket host.SignallingConn) {
	var (
		buffer = make([]byte, limit.MessageBytes+1)
		n      int
		from   netip.AddrPort
		err    error
		lost   *host.Unreachable
	)
	lend := l.lender(func() {
		switch {
		case l.socket != socket:
		case lost == nil:
			l.receive(buffer[:n], message.Hop{Address: from})
		case l.check == nil && l.user.Trusts(lost.To.Addr()):
			l.log.Debug("SIP not delivered", "to", lost.To, "error", lost.Why)
			l.user.Unreachable(lost.To, lost.Why)
		}
	})
	for {
		n, from, err = socket.ReadFrom(buffer)
		if lost, _ = errors.AsType[*host.Unreachable](err); errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil && lost == nil {
			time.Sleep(readErrorPause)
		} else if !lend() {
			return
		}
	}
}
