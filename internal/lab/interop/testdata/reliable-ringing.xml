<?xml version="1.0" encoding="UTF-8"?>
<!-- ND1033 A.1.2.1: a call in is rung with a reliable 180 that has no SDP, answered, and cleared by the adapter. -->
<scenario name="reliable-ringing">
  <send retrans="500"><![CDATA[
      INVITE sip:[service]@[domain] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+441632960002@[domain]>;tag=[pid]
      To: <sip:[service]@[domain]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:caller@[local_ip]:[local_port]>
      Supported: 100rel
      Allow: INVITE, ACK, CANCEL, BYE, PRACK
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
  <recv response="100" optional="true"/>
  <recv response="180" rrs="true">
    <action>
      <ereg search_in="hdr" header="Require:" regexp="100rel" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="Content-Length:" regexp="^ *0" check_it="true" assign_to="seen"/>
      <ereg search_in="hdr" header="RSeq:" regexp="[0-9]+" check_it="true" assign_to="rseq"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
      PRACK [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+441632960002@[domain]>;tag=[pid]
      To: <sip:[service]@[domain]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 PRACK
      [routes]
      RAck: [$rseq] 1 INVITE
      Content-Length: 0
  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" regexp="PRACK" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="CSeq:" regexp="INVITE" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send><![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+441632960002@[domain]>;tag=[pid]
      To: <sip:[service]@[domain]>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      [routes]
      Content-Length: 0
  ]]></send>
  <nop><action><exec rtp_stream="voice.al,-1,8"/></action></nop>
  <recv request="BYE"/>
  <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
  ]]></send>
  <Reference variables="seen"/>
</scenario>
