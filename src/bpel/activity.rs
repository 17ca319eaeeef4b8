//! Activities, and the messages that they pass.

use std::sync::Arc;

use super::{Assignment, ExchangeId, Expression, LinkId, PartnerLinkId, Scope, SetId, VariableId};
use crate::source::{QName, Span};
use crate::wsdl::Operation;

#[derive(Debug)]
pub struct Activity {
    /// The element's local name as written, such as `switch`.
    pub tag: String,
    pub name: Option<String>,
    /// The start tag. An implicit scope shares it with its body.
    pub span: Span,
    /// From the start tag to the end tag.
    pub extent: Span,
    pub targets: Vec<LinkId>,
    /// Links stand in it as variables, in every dialect.
    pub join_condition: Option<Expression>,
    pub sources: Vec<LinkSource>,
    /// With inheritance applied.
    pub suppress_join_failure: bool,
    /// Oracle's `skipCondition`.
    pub skip_condition: Option<Expression>,
    /// It is a piece of what the element at its span does, and no activity of its own in the source.
    pub is_implied: bool,
    pub kind: ActivityKind,
}

#[derive(Debug)]
pub struct LinkSource {
    pub link: LinkId,
    pub condition: Option<Expression>,
    /// IBM's `otherwise`: it is true when the activity's other links are false. `condition` is then unknown.
    pub is_otherwise: bool,
}

#[derive(Debug)]
pub enum ActivityKind {
    Receive(Inbound),
    Reply(Reply),
    Invoke(Invoke),
    Assign(Vec<Assignment>),
    Validate(Vec<VariableId>),
    Throw {
        fault: QName,
        variable: Option<VariableId>,
    },
    Rethrow,
    /// Also 1.1's `terminate`.
    Exit,
    Wait(Timer),
    Empty,
    /// `compensate`, or `compensateScope` with the name of its target.
    Compensate {
        target: Option<String>,
    },
    /// Also the body of an Oracle sub-process, read in at its `call`.
    Sequence(Vec<Activity>),
    /// Also `switch`.
    If {
        branches: Vec<(Expression, Activity)>,
        otherwise: Option<Box<Activity>>,
    },
    While {
        condition: Expression,
        body: Box<Activity>,
    },
    RepeatUntil {
        body: Box<Activity>,
        condition: Expression,
    },
    /// Also Oracle's `flowN`.
    ForEach(Box<ForEach>),
    Pick {
        messages: Vec<(Inbound, Activity)>,
        alarms: Vec<PickAlarm>,
    },
    Flow {
        links: Vec<LinkId>,
        branches: Vec<Activity>,
    },
    Scope(Box<Scope>),
    /// ActiveBPEL's `break`.
    Break,
    /// ActiveBPEL's `continue`.
    Continue,
    /// Embedded code, a human task, a checkpoint, an opaque activity or an unknown extension.
    Opaque(Opaque),
}

#[derive(Debug, Default, PartialEq)]
pub struct Opaque {
    /// Each is taken to hold an unknown value afterwards.
    pub writes: Vec<VariableId>,
    /// It waits for something outside, as a task or a signal does.
    pub waits: bool,
    /// It may raise any fault, as embedded code can.
    pub can_fault: bool,
    /// It only saves the instance and ends the transaction, as Oracle's `dehydrate` does.
    pub is_checkpoint: bool,
}

impl Opaque {
    pub fn writing(writes: Vec<VariableId>) -> Opaque {
        Opaque { writes, ..Opaque::default() }
    }

    /// Code that we cannot see into.
    pub fn code(writes: Vec<VariableId>) -> Opaque {
        Opaque { writes, can_fault: true, ..Opaque::default() }
    }
}

#[derive(Debug)]
pub struct Timer {
    /// `until` rather than `for`.
    pub is_deadline: bool,
    pub expression: Expression,
}

#[derive(Debug)]
pub struct PickAlarm {
    pub span: Span,
    pub timer: Timer,
    pub body: Activity,
}

#[derive(Debug)]
pub struct ForEach {
    pub counter: VariableId,
    pub parallel: bool,
    pub first: Expression,
    pub last: Expression,
    pub branches: Option<Expression>,
    pub successful_branches_only: bool,
    /// Always a scope.
    pub body: Activity,
}

/// The operation that a message activity names.
#[derive(Debug)]
pub struct Channel {
    /// `None` also for a vendor's event, which has no partner link.
    pub partner_link: Option<PartnerLinkId>,
    /// The port type of the partner link's role, or else the attribute's.
    pub port_type: Option<QName>,
    /// For a vendor's event, the event's name.
    pub operation: String,
    pub definition: Option<Arc<Operation>>,
}

/// Where a message's data comes from or goes to.
#[derive(Debug)]
pub enum Payload {
    None,
    Variable(VariableId),
    /// `toParts`, `fromParts` or IBM's parameters: a variable for each part name.
    Parts(Vec<(String, VariableId)>),
}

/// `receive`, `onMessage` or `onEvent`.
#[derive(Debug)]
pub struct Inbound {
    pub span: Span,
    pub channel: Channel,
    pub payload: Payload,
    /// Variables that a vendor's extension fills from headers or properties.
    pub also_writes: Vec<VariableId>,
    pub correlations: Vec<Correlation>,
    /// `None` is the default exchange.
    pub exchange: Option<ExchangeId>,
    /// For an `onMessage`, that of its `pick`.
    pub create_instance: bool,
    /// Oracle's `conversationId`, by which the engine routes the message.
    pub has_conversation_id: bool,
}

#[derive(Debug)]
pub struct Reply {
    pub channel: Channel,
    pub payload: Payload,
    pub correlations: Vec<Correlation>,
    pub exchange: Option<ExchangeId>,
    pub fault: Option<QName>,
}

#[derive(Debug)]
pub struct Invoke {
    pub channel: Channel,
    pub input: Payload,
    pub output: Payload,
    /// Variables that a vendor's extension fills from the response's headers or properties.
    pub also_writes: Vec<VariableId>,
    pub correlations: Vec<Correlation>,
}

#[derive(Debug)]
pub struct Correlation {
    pub span: Span,
    pub set: SetId,
    pub initiate: Initiate,
    pub pattern: Option<Pattern>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Initiate {
    Yes,
    /// Also the draft's `rendezvous`.
    Join,
    No,
}

/// 1.1's `out`, `in` and `out-in` are read as these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Request,
    Response,
    RequestResponse,
}
