package config

import (
	"slices"
	"strings"
)

// checkRules finds values that are right in themselves but wrong together.
func (d *decoder) checkRules() {
	c := d.config
	if len(c.Lines) == 0 {
		d.fault(lineTable, "there is none; add a [[line]] table with user, password, driver and device")
	}
	if ports := c.Media.Ports; !d.faulty("media.ports") {
		if ports.Calls() < max(1, len(c.Lines)) {
			d.fault("media.ports", "it has room for %d calls, fewer than the lines; allow six ports for each line", ports.Calls())
		}
		if port := c.SIP.Listen.Port(); port >= ports.First && port <= ports.Last {
			d.fault(d.blame("media.ports", "sip.listen"), "SIP's port %d lies among the media ports; move one of them", port)
		}
	}

	users, devices := map[string]string{}, map[string]string{c.Console.Socket: "console.socket"}
	for i := range c.Lines {
		l, name := &c.Lines[i], lineName(i+1)
		if l.User != "" {
			d.unique(users, l.User, name+".user", "give each line its own")
		}
		if len(l.EmergencyNumbers) == 0 {
			d.fault(name+".emergency_numbers", "it is empty, so no call would have priority; remove the key to have the usual ones")
		}
		if (l.Driver == "si3210" || l.Driver == "si3228x") && l.Hardware != nil && !spiDevice.MatchString(l.Device) {
			d.fault(name+".device", `%q is not an SPI device; write it like "/dev/spidev0.0"`, l.Device)
		}
		if l.Device != "" {
			d.unique(devices, l.Place(), name+".device", "give each line its own")
		}
		d.checkTimers(name+".timers.", l.Timers)
		d.checkOrders(name + ".switching_orders")
	}
	d.checkGroups(users)
	d.checkClaims()
}

// maxGroup is the most lines that can share a registration (ND1620 9.4.1).
const maxGroup = 30

func (d *decoder) checkGroups(users map[string]string) {
	members := map[string][]int{}
	for i, l := range d.config.Lines {
		if l.Group == "" || d.config.Management.Managed && slices.Contains(l.Lacks, join(lineName(i+1), "password")) {
			continue
		}
		members[l.Group] = append(members[l.Group], i)
		name, leader := lineName(i+1), members[l.Group][0]
		switch first := d.config.Lines[leader]; {
		case users[l.Group] != "":
			d.fault(name+".group", "%q is also %s; a group has an identity of its own (ND1620 4.5.2.3.4)", l.Group, users[l.Group])
		case len(members[l.Group]) > maxGroup:
			d.fault(name+".group", "%q has %d lines already, the most allowed (ND1620 9.4.1); start another group", l.Group, maxGroup)
		case l.AuthUser != first.AuthUser:
			d.fault(name+".auth_user", "it differs from that of line %d, in the same group; give them the same", leader+1)
		case l.Password != first.Password:
			d.fault(name+".password", "it differs from that of line %d, in the same group; give them the same", leader+1)
		}
	}
}

// Place names the socket that a line's telephone plugs into.
func (l *Line) Place() string {
	if shared, ok := l.Hardware.(sharer); ok && shared.place() != "" {
		return l.Device + ", " + shared.place()
	}
	return l.Device
}

func (d *decoder) checkTimers(prefix string, t Timers) {
	// Table A.1.4 lets T-InterDigit go below any T-ShortDigit, against its own
	// note 3. So the note binds only a T-ShortDigit that was chosen.
	short, inter := prefix+"short_digit", prefix+"inter_digit"
	if _, chosen := d.given[short]; chosen && !d.faulty(inter) && t.ShortDigit >= t.InterDigit {
		d.fault(short, "it must be less than inter_digit, %s (ND1033 table A.1.4); shorten it, or lengthen that", brief(t.InterDigit))
	}
	least, most := prefix+"recall_min", prefix+"recall_max"
	if !d.faulty(least, most) && t.RecallMin >= t.RecallMax {
		d.fault(d.blame(least, most), "recall_min, %s, must be less than recall_max, %s; change one", brief(t.RecallMin), brief(t.RecallMax))
	}
}

func (d *decoder) checkOrders(table string) {
	digits := map[string]string{}
	for _, s := range d.config.settings {
		if strings.HasPrefix(s.Key, table+".") {
			d.unique(digits, s.Text, s.Key, "give each order its own digit")
		}
	}
}

// unique records which key holds a value, and objects to a second.
func (d *decoder) unique(holders map[string]string, value, name, mend string) {
	first, taken := holders[value]
	switch {
	case d.faulty(name):
	case !taken:
		holders[value] = name
	case d.blame(name, first) == name:
		d.fault(name, "%q is also %s; %s", value, first, mend)
	default:
		d.fault(first, "%q is also %s; %s", value, name, mend)
	}
}

// blame picks, of two keys that clash, one that is in the file.
func (d *decoder) blame(first, second string) string {
	if _, given := d.given[first]; given {
		return first
	}
	return second
}
