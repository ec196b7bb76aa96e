// Package redundancy is the payload format of RFC 2198, in which each packet
// repeats the ones before it. It imports nothing of ngata.
package redundancy

import "encoding/binary"

// The header of a redundant block (RFC 2198 3). The primary block has only its
// first byte, and comes last.
//
//	|F| payload type |      timestamp offset     |   block length    |
//	 1        7                    14                     10
const (
	headerSize = 4
	followsBit = 0x80
	typeMask   = 0x7f
	lengthBits = 10
	maxLength  = 1<<lengthBits - 1
	ageMask    = 1<<14 - 1
)

const (
	// Levels is how many earlier packets we repeat.
	Levels = 2
	// MaxPayload leaves room in one Ethernet frame for IPv6, SRTP and PPPoE.
	MaxPayload = 1280
	// MaxBlocks is the most that are read from one payload: the newest.
	MaxBlocks = 8
)

// A Block is the payload of one plain packet.
type Block struct {
	Type      uint8
	Timestamp uint32
	Data      []byte
}

// Split returns the blocks of a payload in dst, with the primary last. It returns
// none if the payload is malformed.
func Split(dst *[MaxBlocks]Block, timestamp uint32, payload []byte) []Block {
	count := 0
	for count*headerSize < len(payload) && payload[count*headerSize]&followsBit != 0 {
		count++
	}
	if count*headerSize >= len(payload) {
		return nil
	}
	blocks, data := dst[:0], payload[count*headerSize+1:]
	for i := range count {
		h := binary.BigEndian.Uint32(payload[i*headerSize:])
		length := int(h & maxLength)
		if length > len(data) {
			return nil
		}
		if count-i < MaxBlocks {
			blocks = append(blocks, Block{uint8(h>>24) & typeMask, timestamp - h>>lengthBits&ageMask, data[:length]})
		}
		data = data[length:]
	}
	return append(blocks, Block{payload[count*headerSize], timestamp, data})
}

// A History is the last packets sent. The zero value is ready.
type History struct {
	earlier [Levels]kept // newest first
}

type kept struct {
	payloadType uint8
	timestamp   uint32
	length      int
	data        [MaxPayload / 2]byte
}

// Add remembers a packet, unless it is too long ever to be repeated.
func (h *History) Add(b Block) {
	copy(h.earlier[1:], h.earlier[:])
	k := &h.earlier[0]
	if k.payloadType, k.timestamp, k.length = b.Type, b.Timestamp, 0; len(b.Data) <= len(k.data) {
		k.length = copy(k.data[:], b.Data)
	}
}

// Append adds to dst a payload of at most MaxPayload bytes: the primary, after
// as many of the last packets as are wanted, fit, and lead up to it with no gap.
func (h *History) Append(dst []byte, primary Block, levels int) []byte {
	count, size, begins := 0, 1+len(primary.Data), primary.Timestamp
	for ; count < min(levels, Levels); count++ {
		k := &h.earlier[count]
		if size += headerSize + k.length; k.length == 0 || size > MaxPayload || k.timestamp+uint32(k.length) != begins {
			break
		}
		begins = k.timestamp
	}
	for i := count - 1; i >= 0; i-- {
		k := &h.earlier[i]
		age := primary.Timestamp - k.timestamp
		dst = binary.BigEndian.AppendUint32(dst, uint32(followsBit|k.payloadType)<<24|age<<lengthBits|uint32(k.length))
	}
	dst = append(dst, primary.Type)
	for i := count - 1; i >= 0; i-- {
		dst = append(dst, h.earlier[i].data[:h.earlier[i].length]...)
	}
	return append(dst, primary.Data...)
}
