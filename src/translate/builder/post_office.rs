//! The ports and buffers through which messages pass.

use rustc_hash::FxHashMap;

use crate::translate::deployment::{Deployment, MailboxId};
use crate::translate::member::Provider;
use crate::translate::program::*;
use crate::translate::slice::{Holder, Slice};
use crate::value::Path;

/// Room for one message.
#[derive(Clone)]
pub struct Envelope {
    /// Names the `invoke` that sent the request, or that the response is for.
    pub party: Cell,
    /// The endpoint of the process that sent it.
    pub address: Cell,
    /// The fault that a response stands for.
    pub fault: Cell,
    pub fields: Vec<(Path, Cell)>,
    pub token: Token,
}

impl Envelope {
    fn new<'p>(program: &mut Program, name: &str, operation: &str, fields: impl Iterator<Item = &'p Path>) -> Envelope {
        let mut cell = |suffix: String| program.cell(format!("{name}{suffix}"), CellKind::Plain);
        let [party, fault, address] = [".party", ".fault", ".address"].map(|word| cell(word.into()));
        let fields = fields.map(|path| (path.clone(), cell(path.to_string()))).collect();
        let [operation, addressee, key] = [operation, name, "anyKey"].map(|word| program.values.word(word));
        Envelope { party, address, fault, fields, token: Token { operation, addressee, key: key.into() } }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.contents().chain([self.address])
    }

    fn contents(&self) -> impl Iterator<Item = Cell> {
        self.fields.iter().map(|(_, cell)| *cell).chain([self.party, self.fault])
    }
}

struct Boxes {
    port: PortId,
    requests: Vec<Envelope>,
    responses: Vec<Envelope>,
}

/// The ports and buffers that all instances share.
#[derive(Default)]
pub struct PostOffice {
    ports: FxHashMap<(String, Option<usize>), PortId>,
    boxes: Vec<Boxes>,
}

impl PostOffice {
    pub fn open(program: &mut Program, deployment: &Deployment, slice: &Slice) -> PostOffice {
        let mut post = PostOffice::default();
        for (id, mailbox) in deployment.mailboxes.iter().enumerate().map(|(id, mailbox)| (MailboxId(id), mailbox)) {
            let port = post.provider_port(program, deployment, mailbox.provider);
            let mut envelopes = |holder: Holder, word: &str| -> Vec<Envelope> {
                let names =
                    (1..=deployment.bounds.buffer_size).map(|index| format!("{}.{word}{index}", mailbox.operation));
                names
                    .map(|name| {
                        Envelope::new(program, &name, &mailbox.operation, slice.slots(holder).map(|(path, _)| path))
                    })
                    .collect()
            };
            let requests = envelopes(Holder::Request(id), "request");
            let responses = envelopes(Holder::Response(id), "response");
            program.buffers.extend(requests.iter().zip(&responses).map(|(request, response)| Buffer {
                mailbox: id,
                starts: mailbox.starts,
                sender: request.party,
                cells: request.contents().chain(response.contents()).collect(),
                takers: Vec::new(),
                handlers: Vec::new(),
            }));
            post.boxes.push(Boxes { port, requests, responses });
        }
        post
    }

    pub fn port(&mut self, program: &mut Program, name: String, member: Option<usize>) -> PortId {
        *self.ports.entry((name, member)).or_insert_with_key(|(name, _)| program.add(Port { name: name.clone() }))
    }

    pub fn provider_port(&mut self, program: &mut Program, deployment: &Deployment, provider: Provider) -> PortId {
        let port_type = |member: usize, link: usize| {
            deployment.processes[member].partner_links[link].my_role.as_ref()?.port_type.as_ref()
        };
        let (process, own) = (deployment.processes[provider.member], port_type(provider.member, provider.link.0));
        let offers_it = |member: &usize| {
            (0..deployment.processes[*member].partner_links.len()).any(|link| port_type(*member, link) == own)
        };
        let name = own.map_or(&process[provider.link].name, |name| &name.local);
        let is_unique = own.is_some() && (0..deployment.processes.len()).filter(offers_it).count() == 1;
        self.port(
            program,
            if is_unique { name.clone() } else { format!("{name}@{}", process.name) },
            Some(provider.member),
        )
    }

    pub fn requests(&self, mailbox: MailboxId) -> Vec<Envelope> {
        self.boxes[mailbox.0].requests.clone()
    }

    pub fn responses(&self, mailbox: MailboxId) -> Vec<Envelope> {
        self.boxes[mailbox.0].responses.clone()
    }

    pub fn port_of(&self, mailbox: MailboxId) -> PortId {
        self.boxes[mailbox.0].port
    }
}
