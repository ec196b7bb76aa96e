<?xml version="1.0" encoding="UTF-8"?>
<!-- ND1033 A.1.2.2, A.1.6.1: a reliable 183 opens early media, until the caller gives up. -->
<scenario name="early-media">
  <recv request="INVITE">
    <action>
      <ereg search_in="hdr" header="Supported:" regexp="100rel" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Allow:" regexp="PRACK" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="P-Early-Media:" regexp="supported" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="CSeq:" regexp=".*" check_it="true" assign_to="cseq"/>
      <ereg search_in="hdr" header="Via:" regexp=".*" check_it="true" assign_to="proxy" occurrence="1"/>
      <ereg search_in="hdr" header="Via:" regexp=".*" check_it="true" assign_to="adapter" occurrence="2"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
      SIP/2.0 183 Session Progress
      [last_Via:]
      [last_Record-Route:]
      [last_From:]
      [last_To:];tag=early
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:early@[local_ip]:[local_port]>
      Require: 100rel
      RSeq: 77
      P-Early-Media: sendonly
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio [rtpstream_audio_port] RTP/AVP 8
      a=ptime:20
  ]]></send>
  <recv request="PRACK">
    <action>
      <ereg search_in="hdr" header="RAck:" regexp="^ *77 [0-9]+ INVITE" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <nop><action><exec rtp_stream="voice.al,-1,8"/></action></nop>
  <recv request="CANCEL"/>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <send><![CDATA[
      SIP/2.0 487 Request Terminated
      Via:[$proxy]
      Via:[$adapter]
      [last_From:]
      [last_To:];tag=early
      [last_Call-ID:]
      CSeq:[$cseq]
      Content-Length: 0
  ]]></send>
  <recv request="ACK"/>
  <Reference variables="seen"/>
</scenario>
