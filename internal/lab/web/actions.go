package web

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/telephone"
)

// longestQueue stops a held-down key from tying a telephone up for minutes.
const longestQueue = 20 * time.Second

var errOwnProvider = errors.New("only the built-in provider can be told what to do; leave out -config")

func (s *server) forLine(handle func(*phone, http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return answering(func(w http.ResponseWriter, r *http.Request) error {
		line, _ := strconv.Atoi(r.PathValue("line"))
		for _, p := range s.phones {
			if p.Line == line {
				return handle(p, w, r)
			}
		}
		return fmt.Errorf("there is no line %q", r.PathValue("line"))
	})
}

func (s *server) lineAction(p *phone, w http.ResponseWriter, r *http.Request) error {
	switch action := r.PathValue("action"); action {
	case "hook":
		if p.State().OffHook {
			p.HangUp()
		} else {
			p.Lift()
		}
	case "hum":
		p.humming.Store(r.FormValue("on") == "true")
	case "recall", "dial", "pulse", "say":
		if err := p.use(action, r.FormValue("keys")); err != nil {
			return err
		}
		fmt.Fprint(w, p.Busy().Milliseconds()) // how long the page holds the next key back
	default:
		return s.subscriptionAction(p, r)
	}
	return nil
}

func (s *server) subscriptionAction(p *phone, r *http.Request) error {
	if s.bench == nil {
		return errOwnProvider
	}
	switch action := r.PathValue("action"); action {
	case "provision":
		return s.bench.Provision(p.Line, r.FormValue("service"), r.FormValue("on") == "true")
	case "leave-message":
		s.bench.LeaveMessage(p.Line)
	case "clear-messages":
		s.bench.ClearMessages(p.Line)
	case "call":
		return s.bench.Call(p.Line, live.Caller{Number: r.FormValue("number"), Name: r.FormValue("name"), Alert: r.FormValue("alert")})
	default:
		return fmt.Errorf("a line cannot %q", action)
	}
	return nil
}

// use does what needs a lifted handset.
func (p *phone) use(action, keys string) error {
	const mostKeys = 32
	switch {
	case !p.State().OffHook:
		return errors.New("lift the handset first")
	case p.Busy() > longestQueue || len(keys) > mostKeys:
		return errors.New("the telephone cannot keep up")
	case action == "dial":
		return p.Dial(keys, telephone.KeyTime, telephone.KeyTime)
	case action == "pulse":
		return p.Pulse(keys, telephone.RotaryDial)
	case action == "recall":
		p.Recall(telephone.RecallTime)
	default:
		phrase := []string{ear.Hello, ear.Reply}[(p.Line-1)%2]
		p.Say("says "+phrase, ear.Words(phrase))
	}
	return nil
}

func (s *server) providerAction(_ http.ResponseWriter, r *http.Request) error {
	if s.bench == nil {
		return errOwnProvider
	}
	switch action := r.PathValue("action"); action {
	case "proxy":
		return s.bench.RunProxy(r.FormValue("name"), r.FormValue("on") == "true")
	case "refuse":
		status, err := strconv.Atoi(r.FormValue("status"))
		if err != nil {
			return fmt.Errorf("%q is not a status", r.FormValue("status"))
		}
		return s.bench.RefuseNextCall(status)
	case "hang-up":
		s.bench.HangUpOutside()
		return nil
	default:
		return fmt.Errorf("the provider cannot %q", action)
	}
}

// diagnose is a POST, as the adapter may ask the network.
func (s *server) diagnose(w http.ResponseWriter, r *http.Request) error {
	report, err := s.house.Command(r.Context(), "diagnose", "-json")
	if report == "" { // otherwise the error only says that it found a fault
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_, err = fmt.Fprint(w, report)
	return err
}
