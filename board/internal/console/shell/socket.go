package shell

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/nga-t/ngata/board/internal/journal"
)

// A connection to the control socket opens with one line: "run" and a
// command's words, each quoted as in Go, or "terminal" and the screen's width.
// Output follows, then a NUL and the error's text, if there was one. The
// protocol is private, as both ends are one program.
const (
	runRequest      = "run"
	terminalRequest = "terminal"
	endOfOutput     = "\x00"

	maxClients  = 16
	maxRequest  = 128 << 10 // bytes; one TR-104 set may have many parameters
	requestTime = 5 * time.Second
)

// listen makes a socket that only its owner can open, in place of one left by
// a process that was killed.
func listen(path string) (net.Listener, error) {
	if info, err := os.Lstat(path); err == nil && info.Mode().Type() == fs.ModeSocket {
		conn, err := net.Dial("unix", path)
		if err == nil {
			conn.Close()
			return nil, fmt.Errorf("another program is listening on %s", path)
		}
		if errors.Is(err, syscall.ECONNREFUSED) {
			_ = os.Remove(path) // or else Listen says why not
		}
	}
	// Linux gives the file the socket's own mode, so it is never open to all.
	private := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		return raw.Control(func(fd uintptr) { _ = syscall.Fchmod(int(fd), 0o600) })
	}}
	listener, err := private.Listen(context.Background(), "unix", path)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(path, 0o600); err != nil { // also refuses an abstract name, which has no owner
		listener.Close()
		return nil, err
	}
	return listener, nil
}

func (s *Server) accept(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // out of descriptors, perhaps
			sleep(s.ctx, reopenDelay)
		default:
			s.running.Go(func() { s.serve(conn) })
		}
	}
}

func (s *Server) serve(conn net.Conn) {
	var reader sync.WaitGroup
	defer reader.Wait()
	defer conn.Close()
	defer context.AfterFunc(s.ctx, func() { conn.Close() })()

	in := bufio.NewReader(conn)
	_ = conn.SetReadDeadline(time.Now().Add(requestTime))
	request, err := readRequest(in)
	_ = conn.SetReadDeadline(time.Time{})
	if err == nil {
		ctx, hangUp := context.WithCancel(s.ctx)
		defer hangUp()
		k := newKeyboard()
		reader.Go(func() { _ = k.listen(in); hangUp() })
		err = s.answer(ctx, request, k, conn)
	}
	problem := ""
	if err != nil {
		problem = journal.Plain(err.Error())
	}
	_, _ = io.WriteString(conn, endOfOutput+problem) // the client may have gone
}

func (s *Server) answer(ctx context.Context, request string, k *keyboard, out io.Writer) error {
	select {
	case s.clients <- struct{}{}:
		defer func() { <-s.clients }()
	default:
		return fmt.Errorf("%d consoles are open already; close one", maxClients)
	}
	kind, rest, _ := strings.Cut(request, " ")
	if width, err := strconv.Atoi(rest); kind == terminalRequest && err == nil && width > 0 {
		err := newSession(ctx, s.commands, k, out, width).converse(func(run func()) error { run(); return nil })
		if errors.Is(err, io.EOF) { // Ctrl-D
			_, err = io.WriteString(out, "\r\n")
		}
		return err
	}
	words, ok := unquoteAll(rest)
	if kind != runRequest || !ok {
		return errors.New(`this socket is for "ngata ctl"`)
	}
	return s.commands.Run(ctx, out, words)
}

func readRequest(in *bufio.Reader) (string, error) {
	var request []byte
	for more := true; more; {
		part, isPrefix, err := in.ReadLine()
		if err != nil {
			return "", err
		}
		if request, more = append(request, part...), isPrefix; len(request) > maxRequest {
			return "", fmt.Errorf("a command may have at most %d bytes", maxRequest)
		}
	}
	return string(request), nil
}

func unquoteAll(text string) (words []string, ok bool) {
	for text != "" {
		quoted, err := strconv.QuotedPrefix(text)
		if err != nil {
			return nil, false
		}
		word, _ := strconv.Unquote(quoted)
		words, text = append(words, word), strings.TrimPrefix(text[len(quoted):], " ")
	}
	return words, true
}
